package notices

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// explainLimit is how long a notice waits for its parts.
const explainLimit = 10 * time.Second

// compose makes a delivery's message from its event and from what had been
// published then, so a later attempt says the same.
func (n *Notices) compose(ctx context.Context, d *store.NoticeDelivery) (channel.Message, error) {
	e := d.Event
	facts := channel.Facts{
		Monitor: e.Monitor, Title: e.Title, Source: e.Source, Channel: e.Channel, Threshold: e.Threshold, Indicator: e.Indicator,
		Level: e.Level, Date: e.Date, Value: e.Value, Since: e.Since, Reason: e.Reason,
	}
	if e.Threshold != "" {
		facts.Direction = directionOf(e)
	}
	t := terms{calendar: series.Calendar{Frequency: series.Daily}, label: monitor.Labels{}.Of(e.Indicator)}
	if e.Value != nil {
		p, err := n.engine.Published(ctx, &store.Monitor{Node: store.Node{Key: e.MonitorKey, ID: e.Monitor}}, e.At)
		if store.Passing(err) {
			return channel.Message{}, err
		}
		if p != nil && p.Number == e.Revision {
			describer := n.engine.Describer(ctx, n.db.Reader, e.At)
			t = terms{p.Calendar(), describer.Labels(p.Definition).Of(e.Indicator), p.ProvisionalAmong([]string{e.Indicator})(*e.Date)}
			if store.Passing(describer.Err()) {
				return channel.Message{}, describer.Err()
			}
			if e.Type == store.ThresholdBreached || e.Type == store.ThresholdCleared {
				facts.Change = n.changeOf(ctx, p, e)
			}
		}
	}
	lines := linesOf(e, t, facts.Change)
	if missing := n.db.Routes().Missing(d.Channels); len(missing) > 0 {
		lines = append(lines, fmt.Sprintf("This was also meant for a channel that is not configured: %s. Tell the operator.", strings.Join(missing, ", ")))
	}
	return channel.Message{ID: e.ID, Type: string(e.Type), At: e.At, Subject: subjectOf(e), Lines: lines, Link: n.linkOf(e), Facts: facts}, nil
}

// changeOf returns the parts that moved most: for a breach since before it began,
// and else in the last step. Whatever goes wrong, the notice goes out without them.
func (n *Notices) changeOf(ctx context.Context, p *monitor.Published, e store.Event) *channel.Change {
	ctx, cancel := context.WithTimeout(ctx, explainLimit)
	defer cancel()
	from := series.Never
	if e.Type == store.ThresholdBreached && e.Since != nil {
		from = *e.Since - 1
	}
	var explanation *monitor.Explanation
	err := parallel.Contain(func() (err error) {
		explanation, err = monitor.Explain(ctx, p, e.Indicator, from, *e.Date)
		return err
	})
	if err != nil {
		if !fault.Is(err, fault.Invalid) {
			n.log.Warn("a notice goes out without the parts of its change", "monitor", e.Monitor, "error", err)
		}
		return nil
	}
	change := &channel.Change{From: explanation.From, Before: explanation.Before}
	for _, move := range explanation.Largest() {
		change.Parts = append(change.Parts, channel.Part{Part: move.Part, Change: move.Change})
	}
	if change.Parts == nil {
		return nil
	}
	return change
}

func (n *Notices) linkOf(e store.Event) string {
	switch {
	case n.publicURL == "":
		return ""
	case e.Monitor != "":
		return n.publicURL + "/#/monitors/" + e.Monitor
	case e.Source != "":
		return n.publicURL + "/#/sources"
	case e.Channel != "":
		return n.publicURL + "/v1/deliveries?channel=" + e.Channel
	}
	return n.publicURL + "/"
}
