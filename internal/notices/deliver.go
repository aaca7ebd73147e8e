package notices

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	// firstRetry doubles with each further failure, up to longestRetry.
	firstRetry   = time.Second
	longestRetry = 5 * time.Minute
	// failuresToTell take about nine minutes, after which the other channels are told.
	failuresToTell = 10
	// recordLimit is how long a stopping server tries to record a message that has gone out.
	recordLimit = 5 * time.Second
)

// deliverArgs is a job that sends what is due through a channel, so a spare one is harmless.
type deliverArgs struct {
	Channel string `json:"channel"`
}

func (deliverArgs) Kind() string { return "deliver_notices" }

// sweep queues the deliveries that are new, are to be tried again, or died with their server.
func (n *Notices) sweep(ctx context.Context) error {
	names, err := n.db.OwedChannels(ctx, deliverArgs{}.Kind())
	if len(names) == 0 {
		return err
	}
	list := make([]jobs.Job, len(names))
	for i, name := range names {
		list[i] = jobs.Job{Queue: queue, Args: deliverArgs{name}}
	}
	return n.db.Write(ctx, func(tx *store.Tx) error { return n.jobs.Add(ctx, tx, list...) })
}

// work sends a channel's deliveries in order, until none is due.
func (n *Notices) work(ctx context.Context, name string) error {
	return n.db.WithOutbox(ctx, name, func(outbox *store.Outbox) error {
		for {
			d, err := outbox.Next(ctx)
			if d == nil {
				return err
			}
			if err := n.attempt(ctx, outbox, d); err != nil {
				return err
			}
		}
	})
}

// attempt sends before it records, so a death in between gives a repeat and never a loss.
func (n *Notices) attempt(ctx context.Context, outbox *store.Outbox, d *store.NoticeDelivery) error {
	warning, err := n.send(ctx, d)
	if err == nil {
		return n.succeeded(ctx, outbox, d, warning)
	}
	failure, ok := errors.AsType[*channel.Failure](err)
	if !ok || ctx.Err() != nil {
		return err
	}
	pause := n.backOff(d.Channel, d.Event.ID, d.Attempts, failure)
	var events []store.Event
	if d.Attempts+1 == failuresToTell && d.Event.Channel == "" {
		events = append(events, store.Event{Type: store.ChannelFailed, Channel: d.Channel, Reason: failure.Reason})
	}
	return outbox.Failed(ctx, d, failure.Reason, pause, events...)
}

// backOff logs a failure that has followed so many others, and returns the pause before the next attempt.
func (n *Notices) backOff(name, id string, earlier int, err error) time.Duration {
	pause := min(firstRetry<<min(earlier, 20), longestRetry)
	if failure, ok := errors.AsType[*channel.Failure](err); ok {
		pause = max(pause, failure.RetryAfter)
	}
	n.log.Warn("could not deliver a notice, and will try again", "channel", name, "id", id, "in", pause, "error", err)
	return pause
}

func (n *Notices) send(ctx context.Context, d *store.NoticeDelivery) (warning string, err error) {
	at := slices.IndexFunc(n.channels, func(c *channel.Channel) bool { return c.Name == d.Channel })
	if at < 0 {
		return "", &channel.Failure{Reason: "the channel is not configured: add it to --channels, or change the definitions that name it and drop its deliveries"}
	}
	message, err := n.compose(ctx, d)
	if err != nil {
		return "", err
	}
	return n.channels[at].Send(ctx, message)
}

func (n *Notices) succeeded(ctx context.Context, outbox *store.Outbox, d *store.NoticeDelivery, warning string) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordLimit)
	defer cancel()
	if warning != "" {
		n.log.Warn("a notice did not reach all its recipients", "channel", d.Channel, "id", d.Event.ID, "error", warning)
	}
	n.log.Info("notice delivered", "channel", d.Channel, "id", d.Event.ID, "type", d.Event.Type)
	var events []store.Event
	// News of channels makes no more of it, or two bad ones could keep each other busy.
	if d.Attempts >= failuresToTell && d.Event.Channel == "" {
		events = append(events, store.Event{Type: store.ChannelRecovered, Channel: d.Channel})
	}
	return outbox.Succeeded(ctx, d, warning, events...)
}
