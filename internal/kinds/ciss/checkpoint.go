package ciss

import (
	"context"
	"crypto/rand"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The saved state is a head, which a new day resumes from, and a checkpoint
// every sealEvery days, which a revision resumes from. The values to rank
// against are saved once, in a block beside each checkpoint, so that a day's
// update writes the same amount however long the history.
const sealEvery = 64

// position is a point from which the computation can go on.
type position struct {
	State *model.State
	// Sealed is the day of the last checkpoint, and Stamp identifies the blocks
	// up to it. Stamp is empty before the first checkpoint.
	Sealed int
	Stamp  string
	// Recent are the values that no block holds yet.
	Recent block
	// Reading is that of the market on which it was reached. Only the head's is read.
	Reading string
}

// block is some values of each component.
type block [][]float64

// sealedHistories is the memo: the blocks up to a checkpoint, sorted and packed.
type sealedHistories struct {
	stamp     string
	histories []model.History
}

func (s *sealedHistories) Bytes() (n int) {
	for i := range s.histories {
		n += s.histories[i].Bytes()
	}
	return n
}

func (s *sealedHistories) fork() []model.History {
	forks := make([]model.History, len(s.histories))
	for i := range forks {
		forks[i] = s.histories[i].Fork()
	}
	return forks
}

// positionAt returns the latest saved position that no change from a day on
// has touched, or nil. It drops the checkpoints after it, which are to be computed again.
func positionAt(ctx context.Context, run *monitor.Run, inputs *market, day int) (*position, error) {
	if day <= inputs.firstDay {
		return nil, nil
	}
	head, err := headPart.Last(ctx, run, series.MaxDate)
	switch {
	case head == nil || head.Reading != inputs.reading(head.State.Day):
		return nil, err
	case head.State.Day <= day:
		return head, nil
	}
	checkpoint, err := checkpointPart.Last(ctx, run, inputs.Date(day))
	if checkpoint != nil {
		after := inputs.Date(checkpoint.State.Day) + 1
		checkpointPart.DropFrom(run, after)
		blockPart.DropFrom(run, after)
	}
	return checkpoint, err
}

// histories returns the values that precede the position.
func (p *position) histories(ctx context.Context, run *monitor.Run, c calendar) ([]model.History, error) {
	sealed, ok := run.Memo.(*sealedHistories)
	if !ok || sealed.stamp != p.Stamp {
		blocks, err := blockPart.All(ctx, run, c.Date(p.Sealed))
		if err != nil {
			return nil, err
		}
		histories := make([]model.History, len(p.Recent))
		var values []float64
		for i := range histories {
			values = values[:0]
			for _, b := range blocks {
				values = append(values, (*b)[i]...)
			}
			histories[i].Add(values)
		}
		sealed = p.remember(run, histories)
	}
	histories := sealed.fork()
	for i, values := range p.Recent {
		histories[i].Add(values)
	}
	return histories, nil
}

// nextSeal is the day of the first checkpoint after the position.
func (p *position) nextSeal(m *model.Model) int {
	if !m.Resumable(p.State) {
		return m.RecursionStart
	}
	return p.State.Day + sealEvery - (p.State.Day-m.RecursionStart)%sealEvery
}

// seal saves a checkpoint at the position.
func (p *position) seal(run *monitor.Run, c calendar) {
	date := c.Date(p.State.Day)
	blockPart.Save(run, date, &p.Recent)
	p.Sealed = p.State.Day
	p.Stamp = rand.Text()
	p.Recent = make(block, len(p.Recent))
	checkpointPart.Save(run, date, p)
}

// remember leaves the histories up to the position's last checkpoint in the
// memo, which spares the next update the reading of every block.
func (p *position) remember(run *monitor.Run, histories []model.History) *sealedHistories {
	sealed := &sealedHistories{stamp: p.Stamp}
	for i := range histories {
		sealed.histories = append(sealed.histories, histories[i].Pack())
	}
	run.Memo = sealed
	return sealed
}
