package trackrecord

import (
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// SelectionFacts go beside a table of some past forecasts.
type SelectionFacts struct {
	Outcome  string   `json:"outcome" enum:"first,latest" doc:"The release that forecasts are compared with."`
	Warnings []string `json:"warnings"`
}

// ScoringFacts say how forecasts were judged.
type ScoringFacts struct {
	Loss       string   `json:"loss" enum:"squared,tick"`
	Quantile   *float64 `json:"quantile" doc:"Null if the point forecasts are scored."`
	Compounded bool     `json:"compounded"`
}

type replayedScoreFacts struct {
	monitor.ReplayShape
	SelectionFacts
	ScoringFacts
}

type replayedForecastFacts struct {
	monitor.ReplayShape
	SelectionFacts
}

// replayedForecastRow is followed by q01 to q99 if the model forecasts a distribution.
type replayedForecastRow struct {
	MadeOn   series.Date `json:"made_on"`
	Series   string      `json:"series"`
	Date     series.Date `json:"date" doc:"The period that is forecast."`
	Value    float64     `json:"value" doc:"The mean, or the median of a row that has the percentiles q01 to q99."`
	StdError float64     `json:"std_error"`
	Outcome  float64     `json:"outcome"`
	Horizon  int         `json:"horizon"`
	Step     int         `json:"step" doc:"The origin's place in its period, from 1."`
	Data     string      `json:"data_used" doc:"vintage, latest or mixed."`
}

// ScoresReply is that of [Scores] with other facts beside the rows.
func ScoresReply[Facts any]() monitor.Reply { return monitor.ReplyOf[scoreRow, Facts]() }
