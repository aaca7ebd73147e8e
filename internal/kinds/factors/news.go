package factors

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

type newsRow struct {
	Cause    string       `json:"cause"`
	Series   *string      `json:"series"`
	Date     *series.Date `json:"date"`
	Expected float64      `json:"expected" doc:"What the model expected, or for a revision the earlier value."`
	Actual   float64      `json:"actual"`
	Weight   float64      `json:"weight" doc:"The impact of one unit of surprise."`
	Impact   float64      `json:"impact" doc:"The impacts add up to after less before."`
}

// totalRow is an impact that is not that of one value.
func totalRow(cause string, name *string, impact float64) newsRow {
	return newsRow{cause, name, nil, math.NaN(), math.NaN(), math.NaN(), impact}
}

type newsTotals struct {
	Series     string      `json:"series"`
	Date       series.Date `json:"date" doc:"The period that is nowcast."`
	Since      time.Time   `json:"since"`
	Until      time.Time   `json:"until"`
	Before     float64     `json:"before"`
	After      float64     `json:"after"`
	Releases   float64     `json:"releases"`
	Revisions  float64     `json:"revisions"`
	Parameters float64     `json:"parameters"`
}

func news(ctx context.Context, p *monitor.Published, q monitor.Query) (list []newsRow, totals newsTotals, err error) {
	by, err := q.Choice("by", "value", "series")
	if err != nil {
		return nil, totals, err
	}
	after, input, err := subject(ctx, p, q)
	if err != nil {
		return nil, totals, err
	}
	before, err := earlier(ctx, after, q.Get("since"))
	if err != nil {
		return nil, totals, err
	}
	c := comparison{before: before, after: after, target: after.Members[input]}
	if err := c.choosePeriod(ctx, q); err != nil {
		return nil, totals, err
	}
	found, err := c.explain(ctx)
	if err != nil {
		return nil, totals, err
	}
	list = append(c.rows(found.Impacts, by == "series"), totalRow("parameters", nil, found.Parameters))
	return list, newsTotals{
		c.target.Name, c.date, before.published.PublishedAt, p.PublishedAt,
		found.Before, found.After, found.Releases, found.Revisions, found.Parameters,
	}, nil
}

// earlier returns the publication in force at since. Without since, it is the
// last one with other data or parameters, or the first of all if there is none.
func earlier(ctx context.Context, after *moment, since string) (*moment, error) {
	if since == "" {
		for m := after; ; {
			previous, err := momentAt(ctx, after.published, m.published.PublishedAt.Add(-time.Microsecond))
			if fault.Is(err, fault.Gone) {
				return nil, fault.Gonef("the last change of the data or the parameters is older than the operator's retention, which has removed the results before it: the news returns with the next release")
			}
			if previous == nil {
				return m, err
			}
			m = previous
			if !slices.Equal(m.Slices, after.Slices) || !reflect.DeepEqual(m.fit.Model.Params, after.fit.Model.Params) {
				return m, nil
			}
		}
	}
	at, err := monitor.ParseMoment("since", since)
	if err != nil {
		return nil, err
	}
	// A moment after the later publication must not reach one that is later still.
	if at.End.After(after.published.PublishedAt) {
		return after, nil
	}
	m, err := momentAt(ctx, after.published, at.End)
	if m == nil && err == nil {
		return nil, fault.NotFoundf("the monitor had published no factor model by %s: give a later since", since)
	}
	return m, err
}

func momentAt(ctx context.Context, p *monitor.Published, at time.Time) (*moment, error) {
	then, err := p.At(ctx, at)
	if then == nil {
		return nil, err
	}
	return momentOf(ctx, then)
}

// comparison is one nowcast at two moments, on a grid that covers both.
type comparison struct {
	before, after *moment
	target        member
	date          series.Date
	grid          panel.MixedGrid
	// position is the last of the target's period of that date.
	position int
}

// find returns the position of a member that is declared in the same way, or -1.
func (p *dataset) find(m member) int { return slices.IndexFunc(p.Members, m.sameAs) }

func (c *comparison) choosePeriod(ctx context.Context, q monitor.Query) error {
	was := c.before.find(c.target)
	if was < 0 || c.before.Calendar != c.after.Calendar {
		return fault.Conflictf("%q was not the same input at the earlier moment, so its nowcasts can't be compared: give a later since", c.target.Name)
	}
	if err := c.before.load(ctx); err != nil {
		return err
	}
	before, err := c.before.grid()
	if err != nil {
		return err
	}
	after, err := c.after.grid()
	if err != nil {
		return err
	}
	c.grid = after
	c.grid.Origin = min(before.Origin, after.Origin)
	c.grid.Len = max(before.Origin+before.Len, after.Origin+after.Len) - c.grid.Origin

	target := c.before.column(was)
	c.date = c.after.current(after, c.target)
	if target.Has(c.date) {
		c.date = target.Frequency.Add(c.date, 1)
	}
	if c.date, err = q.Date("date", c.date); err != nil {
		return err
	}
	c.date = target.Frequency.Start(c.date)
	c.position = c.grid.PeriodOf(target, c.date).Last
	if c.position < 0 || c.position >= c.grid.Len+maxAhead {
		return fault.Invalidf("date", "give a date from %s to %s", c.grid.Date(0), c.grid.Holding(target.Calendar, c.grid.Len+maxAhead)-1)
	}
	c.grid = c.grid.Reaching(target, c.date)
	return nil
}

// explain follows the earlier model through the changes in its own inputs. All
// else, such as an input that has joined since, is due to the new parameters.
func (c *comparison) explain(ctx context.Context) (*dfm.News, error) {
	updated := *c.before.dataset
	updated.values = slices.Clone(updated.values)
	for i, m := range updated.Members {
		if now := c.after.find(m); now >= 0 {
			updated.values[i] = c.after.values[now]
		}
	}
	var data [3]dfm.Data
	for k, p := range []*dataset{c.before.dataset, &updated, c.after.dataset} {
		var err error
		if data[k], err = p.data(c.grid); err != nil {
			return nil, err
		}
	}
	old := &c.before.fit.Model.Params
	found, err := dfm.Explain(ctx, dfm.Moment{Params: old, Data: data[0]}, dfm.Moment{Params: old, Data: data[1]}, c.target.Name, c.position)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Invalidf("date", "%v", err))
	}
	after, err := dfm.Moment{Params: &c.after.fit.Model.Params, Data: data[2]}.Nowcast(ctx, c.target.Name, c.position)
	found.Parameters = after - found.After
	found.After = after
	return found, err
}

// rows lists the impacts, the largest first.
func (c *comparison) rows(impacts []dfm.Impact, bySeries bool) (list []newsRow) {
	names := c.before.names()
	for _, impact := range impacts {
		row := totalRow(string(impact.Cause), &impact.Series, impact.Impact)
		if n := len(list); bySeries && n > 0 && list[n-1].Cause == row.Cause && *list[n-1].Series == impact.Series {
			list[n-1].Impact += impact.Impact
			continue
		}
		if !bySeries && impact.Cause != dfm.Coverage {
			row.Date = new(c.grid.DateOf(c.before.column(slices.Index(names, impact.Series)), impact.Period))
			row.Expected = impact.Expected
			row.Actual = impact.Actual
			row.Weight = impact.Weight
		}
		list = append(list, row)
	}
	slices.SortStableFunc(list, func(a, b newsRow) int { return cmp.Compare(math.Abs(b.Impact), math.Abs(a.Impact)) })
	return list
}
