package growth

import (
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// These are the shapes of the tables that are laid out cell by cell, as they are
// wide or come from one of two sorts of backtest.

type pointColumns struct {
	Horizon int         `json:"horizon"`
	Date    series.Date `json:"date" doc:"The period that is forecast, or the last of those whose mean is."`
	forecast.RiskColumns
	Outcome float64     `json:"outcome" doc:"Null until it is known."`
	Origin  series.Date `json:"origin"`
}

type shortfallRow struct {
	pointColumns
	Provisional bool `json:"provisional"`
}

type fanRow struct {
	shortfallRow
	forecast.PercentileColumns
}

type fanFacts struct {
	forecastFacts
	Warnings []string `json:"warnings"`
}

type pastForecastRow struct {
	pointColumns
	forecast.PercentileColumns
	PIT    float64      `json:"pit" doc:"The forecast's probability of a value below the outcome."`
	Data   string       `json:"data_used" doc:"vintage, latest or mixed."`
	MadeOn *series.Date `json:"made_on" doc:"Null in sample."`
}

type anyOriginRow struct {
	Origin  series.Date  `json:"origin,omitempty" doc:"Without backtest.every."`
	MadeOn  series.Date  `json:"made_on,omitempty" doc:"With backtest.every."`
	Start   *series.Date `json:"start" doc:"The period that was forecast from."`
	Data    *string      `json:"data_used"`
	Skipped *string      `json:"skipped" doc:"Why there is no forecast."`
}

// recordFacts are the trialFacts, or with backtest.every the monitor.ReplayShape.
type recordFacts struct {
	Data      string               `json:"data_used" doc:"vintage, latest or mixed."`
	Origins   int                  `json:"origins"`
	Skipped   int                  `json:"skipped"`
	Sample    string               `json:"sample,omitempty" doc:"out or in. Without backtest.every, as are window and corrected."`
	Window    *int                 `json:"window,omitempty"`
	Corrected bool                 `json:"corrected,omitempty"`
	Every     series.Frequency     `json:"every,omitempty" doc:"With backtest.every, as are inputs."`
	Inputs    []monitor.InputTally `json:"inputs,omitempty"`
}

type scoreFacts struct {
	recordFacts
	trackrecord.SelectionFacts
	trackrecord.ScoringFacts
}

type raceRow struct {
	Quantile  float64 `json:"quantile"`
	Predictor string  `json:"predictor"`
	Gain      float64 `json:"gain" doc:"In percent of the tick loss, over the horizons. gain_h1, forecasts_h1 and so on follow."`
	Rank      float64 `json:"mean_rank"`
}

type raceFacts struct {
	Sample string `json:"sample" doc:"in or out."`
	Data   string `json:"data_used"`
}

type panelRow struct {
	Series  string  `json:"series"`
	LeftOut *string `json:"left_out" doc:"Why it is not in the panel. Otherwise its loadings follow, as factor1 and so on."`
	Mean    float64 `json:"mean"`
	StdDev  float64 `json:"std_dev"`
}

type factorsRow struct {
	Date series.Date `json:"date" doc:"factor1 and so on follow."`
}
