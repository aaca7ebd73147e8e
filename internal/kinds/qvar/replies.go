package qvar

import (
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/series"
)

// fanRow is the shape of a row that is laid out cell by cell.
type fanRow struct {
	Variable string      `json:"variable"`
	Horizon  int         `json:"horizon"`
	Date     series.Date `json:"date" doc:"The period that is forecast."`
	forecast.PercentileColumns
	forecast.RiskColumns
	Outcome     float64     `json:"outcome" doc:"Null until it is known."`
	Origin      series.Date `json:"origin"`
	Provisional bool        `json:"provisional"`
}

// answerFacts go beside the rows of one answer.
type answerFacts struct {
	Frequency   series.Frequency `json:"frequency"`
	Origin      series.Date      `json:"origin" doc:"The period that is forecast from."`
	Provisional bool             `json:"provisional"`
	Paths       int              `json:"paths" doc:"How many were simulated."`
	Warnings    []string         `json:"warnings"`
}

// scenariosFacts are the answerFacts for one scenario, and only the warnings for several.
type scenariosFacts struct {
	Frequency   series.Frequency `json:"frequency,omitempty" doc:"Only for a single scenario, as are origin, provisional and paths."`
	Origin      series.Date      `json:"origin,omitempty"`
	Provisional bool             `json:"provisional,omitempty"`
	Paths       int              `json:"paths,omitempty"`
	Warnings    []string         `json:"warnings"`
}

type responseFacts struct {
	Level float64 `json:"level" doc:"Of the bands."`
	Paths int     `json:"paths"`
}
