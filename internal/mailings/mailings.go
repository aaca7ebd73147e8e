// Package mailings mails saved briefings on their schedules. The table of briefings
// is the record of what is due, so any server may send one, and any can die.
package mailings

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Mailings keeps and sends them.
type Mailings struct {
	maker     briefing.Maker
	db        *store.DB
	channels  []*channel.Channel
	publicURL string
}

// New adds the sending to the work of a client of jobs that has not started yet.
func New(maker briefing.Maker, work *jobs.Client, channels []*channel.Channel, publicURL string) *Mailings {
	m := &Mailings{maker: maker, db: maker.DB, channels: channels, publicURL: strings.TrimRight(publicURL, "/")}
	work.Sweep("mail the briefings that are due", m.sweep)
	return m
}

// SavedMailing is a mailing, with how it has fared.
type SavedMailing struct {
	ID string `json:"id"`
	Mailing
	Status      string     `json:"status" enum:"new,sent,failed" doc:"The outcome of the last attempt."`
	DueAt       time.Time  `json:"due_at" doc:"It lies in the past while a briefing is being tried again."`
	NextAttempt time.Time  `json:"next_attempt_at"`
	LastSentAt  *time.Time `json:"last_sent_at" nullable:"true"`
	LastTriedAt *time.Time `json:"last_tried_at" nullable:"true"`
	LastError   string     `json:"last_error" doc:"Why the last attempt failed, or which recipients it did not reach."`
}

func savedOf(b *store.SavedBriefing) (SavedMailing, error) {
	saved := SavedMailing{
		ID: b.ID, Status: "new", DueAt: b.DueAt, NextAttempt: b.NextAt, LastSentAt: b.SentAt, LastTriedAt: b.TriedAt, LastError: b.LastError,
	}
	if b.Failed {
		saved.Status = "failed"
	} else if b.SentAt != nil {
		saved.Status = "sent"
	}
	err := json.Unmarshal(b.Definition, &saved.Mailing)
	return saved, err
}

// List returns them by id.
func (m *Mailings) List(ctx context.Context) ([]SavedMailing, error) {
	stored, err := m.db.Briefings(ctx)
	if err != nil {
		return nil, err
	}
	list := make([]SavedMailing, len(stored))
	for i := range stored {
		if list[i], err = savedOf(&stored[i]); err != nil {
			return nil, err
		}
	}
	return list, nil
}

// Get returns one, or a fault.
func (m *Mailings) Get(ctx context.Context, id string) (SavedMailing, error) {
	stored, err := find(ctx, m.db.Reader, id)
	if err != nil {
		return SavedMailing{}, err
	}
	return savedOf(stored)
}

func find(ctx context.Context, r store.Reader, id string) (*store.SavedBriefing, error) {
	if monitor.CheckID("id", id) == nil {
		if stored, err := r.FindBriefing(ctx, id); stored != nil || err != nil {
			return stored, err
		}
	}
	return nil, fault.NotFoundf("there is no saved briefing %q: GET /v1/briefings lists them", id)
}

// Put creates or replaces one. A briefing that is owed stays so, unless the schedule changes.
func (m *Mailings) Put(ctx context.Context, id string, mailing Mailing) (created bool, err error) {
	if mailing.Attachments == nil {
		mailing.Attachments = []briefing.Format{briefing.PDF}
	}
	when, err := mailing.schedule()
	if err != nil {
		return false, err
	}
	if err := m.check(ctx, id, mailing); err != nil {
		return false, err
	}
	definition, err := json.Marshal(mailing)
	if err != nil {
		return false, err
	}
	key := strings.Join(append(slices.Sorted(slices.Values(mailing.Days)), when.clock.Format("15:04"), mailing.TimeZone), " ")
	err = m.db.Write(ctx, func(tx *store.Tx) error {
		created, err = tx.PutBriefing(ctx, id, definition, key, when.next(tx.Now()))
		return err
	})
	return created, err
}

func (m *Mailings) check(ctx context.Context, id string, mailing Mailing) error {
	if monitor.CheckID("id", id) != nil {
		return fault.Invalidf("id", "%q can't be a briefing's id: use up to 100 letters, digits, points, hyphens and underscores, starting with a letter or digit", id)
	}
	if _, err := m.channel(mailing.Channel); err != nil {
		return err
	}
	for _, name := range mailing.Monitors {
		_, err := engine.Find(ctx, m.db.Reader, name)
		if fault.Is(err, fault.NotFound) {
			return fault.Invalidf("monitors", "%v", err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Mailings) channel(name string) (*channel.Channel, error) {
	var names []string
	for _, c := range m.channels {
		if c.Type != channel.Email {
			continue
		}
		if c.Name == name {
			return c, nil
		}
		names = append(names, c.Name)
	}
	if len(names) == 0 {
		return nil, fault.Invalidf("channel", "no e-mail channel is configured: ask the operator to add one to --channels")
	}
	return nil, fault.Invalidf("channel", "%q is not an e-mail channel: use one of %s", name, monitor.List(names))
}

// Delete ends one.
func (m *Mailings) Delete(ctx context.Context, id string) error {
	return m.db.Write(ctx, func(tx *store.Tx) error {
		if _, err := find(ctx, tx.Reader, id); err != nil {
			return err
		}
		return tx.DeleteBriefing(ctx, id)
	})
}
