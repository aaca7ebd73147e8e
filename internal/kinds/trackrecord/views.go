package trackrecord

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Views are those of a kind whose backtest the engine replays.
func Views() []monitor.View {
	return []monitor.View{
		Scores("backtest", Replayed),
		Scores("backtest-scores", Replayed),
		{
			Name: "backtest-forecasts", Summary: "Each past forecast, with its outcome", Params: selectionParams, Dated: true, Annexed: true,
			Reply: monitor.WideReplyOf[replayedForecastRow, replayedForecastFacts](), Serve: forecasts,
		},
		{
			Name: "backtest-origins", Summary: "The data that each origin used, or why it was skipped", Annexed: true,
			Reply: monitor.ReplyOf[originRow, monitor.ReplayShape](), Serve: Origins,
		},
	}
}

func forecasts(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	s, err := selectFrom(ctx, Replayed, p, q)
	if err != nil {
		return nil, err
	}
	var list []judged
	for _, t := range s.targets {
		list = append(list, t.forecasts...)
	}
	slices.SortStableFunc(list, func(a, b judged) int { return int(a.MadeOn - b.MadeOn) })
	columns := []string{"made_on", "series", "date", "value", "std_error", "outcome", "horizon", "step", "data_used"}
	fixed := len(columns)
	if len(s.Entries) > 0 && s.Entries[0].Percentiles != nil {
		columns = append(columns, forecast.PercentileNames()...)
	}
	return &rows.Table{Columns: columns, Beside: s.beside(s.doubts()), Rows: rows.Each(len(list), len(columns), func(i int, row []rows.Cell) {
		f := list[i]
		copy(row, []rows.Cell{
			rows.Date(f.MadeOn), rows.Text(f.Series), rows.Date(f.Date), rows.Number(f.Value), rows.Number(f.StdError), rows.Number(f.outcome),
			rows.Number(float64(f.Horizon)), rows.Number(float64(f.step)), rows.Text(f.Data),
		})
		for j, value := range f.Percentiles {
			row[fixed+j] = rows.Number(value)
		}
	})}, nil
}

type originRow struct {
	MadeOn  series.Date  `json:"made_on"`
	Start   *series.Date `json:"start" doc:"The period that was forecast from."`
	Data    *string      `json:"data_used"`
	Skipped *string      `json:"skipped" doc:"Why there is no forecast."`
}

// Origins serves those of a backtest that the engine replays.
func Origins(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	replay, err := ReadReplay(ctx, p)
	if err != nil {
		return nil, err
	}
	list := make([]originRow, len(replay.Origins))
	for i, o := range replay.Origins {
		list[i] = originRow{MadeOn: o.MadeOn, Skipped: &o.Reason}
		if o.Date != series.Never {
			list[i] = originRow{MadeOn: o.MadeOn, Start: &o.Date, Data: new(monitor.DataUsed(o.Uses))}
		}
	}
	table := rows.Of(list)
	table.Beside = monitor.ReplayFacts(replay.Backtest, replay.Origins)
	return table, nil
}
