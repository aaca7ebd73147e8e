package monitor

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// SharedViews are those that every kind has.
var SharedViews = []View{
	realTimeView("real-time", "The newest row that the monitor would have had on each past day", WideReplyOf[pastRow, ReplayShape](), realTimeRows),
	realTimeView("real-time-thresholds", "The state that each threshold would have had on each past day", ReplyOf[pastThresholdRow, ReplayShape](), realTimeThresholds),
	realTimeView("real-time-inputs", "For each input of the chain, whether the replay had true vintages", ReplyOf[InputTally, ReplayShape](),
		func(_ *ReplaySummary, origins []Origin) *rows.Table { return rows.Of(tallyUses(origins)) }),
}

func realTimeView(name, summary string, reply Reply, layOut func(*ReplaySummary, []Origin) *rows.Table) View {
	return View{Name: name, Summary: summary, Dated: true, Annexed: true, Reply: reply, Serve: func(ctx context.Context, p *Published, q Query) (*rows.Table, error) {
		if p.Definition.Shared().RealTime == nil {
			return nil, fault.NotFoundf(`there is no replay: add "real_time": {"from": "2000-01-01", "every": "monthly"} or the like to the definition`)
		}
		replay, err := p.Annex.Replay(ctx)
		if err != nil {
			return nil, err
		}
		if replay.RealTime.Every == "" {
			return nil, ErrUnreplayed
		}
		origins := slices.DeleteFunc(replay.On(replay.RealTime), func(o Origin) bool { return !q.Covers(o.MadeOn) })
		table := layOut(&replay.ReplaySummary, origins)
		table.Beside = ReplayFacts(replay.RealTime, origins)
		return table, nil
	}}
}

// ErrUnreplayed is the reply to a read that comes before the replay which it needs.
var ErrUnreplayed = fault.NotFoundf("the replay has not finished: the monitor's status says how far it has got, or why it stopped")

// ReplayShape is the shape of [ReplayFacts].
type ReplayShape struct {
	Every   series.Frequency `json:"every"`
	Origins int              `json:"origins"`
	Skipped int              `json:"skipped" doc:"Origins at which the monitor had no result."`
	Data    string           `json:"data_used"`
	Inputs  []InputTally     `json:"inputs"`
}

// ReplayFacts go beside a table of some origins.
func ReplayFacts(days Days, origins []Origin) []rows.Field {
	facts := ReplayShape{Every: days.Every, Inputs: tallyUses(origins)}
	var kinds []string
	for _, o := range origins {
		if o.Date == series.Never {
			facts.Skipped++
			continue
		}
		facts.Origins++
		kinds = append(kinds, DataUsed(o.Uses))
	}
	facts.Data = CommonData(kinds)
	return rows.Fields(facts)
}

// pastRow is the shape of a row that also has each indicator, and each threshold's state.
// If an indicator has one of these names, the column of this list starts with real_time_.
type pastRow struct {
	MadeOn      series.Date  `json:"made_on"`
	Date        *series.Date `json:"date" doc:"Of the newest row that the monitor would have had."`
	Provisional *bool        `json:"provisional"`
	Standing    string       `json:"standing"`
	Data        *string      `json:"data_used"`
	Status      string       `json:"status"`
	Reason      string       `json:"reason"`
}

func realTimeRows(s *ReplaySummary, origins []Origin) *rows.Table {
	columns := slices.Concat([]string{"made_on", "date"}, s.Indicators)
	added := []string{"provisional", "standing", "data_used", "status", "reason"}
	for _, name := range s.Thresholds {
		added = append(added, name+"_state")
	}
	for _, name := range added {
		// Users name the indicators, and those keep their names.
		for slices.Contains(columns, name) {
			name = "real_time_" + name
		}
		columns = append(columns, name)
	}
	return &rows.Table{Columns: columns, Rows: rows.Each(len(origins), len(columns), func(i int, row []rows.Cell) {
		o := origins[i]
		clear(row)
		row[0] = rows.Date(o.MadeOn)
		rest := row[2+len(s.Indicators):]
		if o.Date != series.Never {
			row[1] = rows.Date(o.Date)
			for j, number := range o.Numbers {
				row[2+j] = rows.Number(number)
			}
			rest[0] = rows.Bool(o.Provisional)
			rest[2] = rows.Text(DataUsed(o.Uses))
		}
		rest[1] = rows.Text(o.Standing)
		rest[3] = rows.Text(o.Status)
		rest[4] = rows.Text(o.Reason)
		for j, t := range o.Thresholds {
			rest[5+j] = rows.Text(t.State)
		}
	})}
}

type pastThresholdRow struct {
	MadeOn    series.Date  `json:"made_on"`
	Name      string       `json:"name"`
	Indicator string       `json:"indicator"`
	Date      *series.Date `json:"date"`
	Value     float64      `json:"value"`
	Level     *float64     `json:"level"`
	State     string       `json:"state"`
	Reason    string       `json:"state_reason"`
	Since     *series.Date `json:"since"`
}

func realTimeThresholds(s *ReplaySummary, origins []Origin) *rows.Table {
	var list []pastThresholdRow
	for _, o := range origins {
		for _, t := range o.Thresholds {
			value := math.NaN()
			if o.Date != series.Never {
				value = o.Numbers[slices.Index(s.Indicators, t.Indicator)]
			}
			list = append(list, pastThresholdRow{o.MadeOn, t.Name, t.Indicator, o.Date.OrNil(), value, t.Level, t.State, t.Reason, t.Since})
		}
	}
	return rows.Of(list)
}

// InputTally counts the origins by where a source's values came from.
type InputTally struct {
	Series       string       `json:"series"`
	Monitor      string       `json:"monitor"`
	Indicator    string       `json:"indicator"`
	TrueVintages bool         `json:"true_vintages"`
	VintagesFrom *series.Date `json:"vintages_from"`
	Vintage      int          `json:"vintage"`
	Rule         int          `json:"known_after_days"`
	Hindsight    int          `json:"latest"`
	Published    int          `json:"published"`
	Computed     int          `json:"computed"`
}

func tallyUses(origins []Origin) (tallies []InputTally) {
	positions := map[Source]int{}
	for _, o := range origins {
		for _, use := range o.Uses {
			if _, seen := positions[use.Source]; !seen {
				positions[use.Source] = len(tallies)
				tallies = append(tallies, InputTally{Series: use.Series, Monitor: use.Monitor, Indicator: use.Indicator, TrueVintages: true})
			}
			tallies[positions[use.Source]].add(use.Usage, o)
		}
	}
	return tallies
}

func (t *InputTally) add(usage Usage, o Origin) {
	isTrue := true
	switch usage {
	case ByVintage:
		t.Vintage++
	case AsPublished:
		t.Published++
	case Computed:
		t.Computed++
		isTrue = !slices.ContainsFunc(o.Uses, func(use Use) bool { return use.Usage == ByRule || use.Usage == ByHindsight })
	case ByRule:
		t.Rule++
		isTrue = false
	case ByHindsight:
		t.Hindsight++
		isTrue = false
	}
	switch {
	case !isTrue:
		t.TrueVintages = false
		t.VintagesFrom = nil
	case t.VintagesFrom == nil:
		t.VintagesFrom = &o.MadeOn
	}
}
