// Package shape has the groups of fields that replies embed. They have a
// package of their own because huma documents only exported embedded types.
package shape

import (
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Counts says what became of the values of a change.
type Counts struct {
	Inserted    int `json:"inserted" doc:"Values for dates that had none."`
	Revised     int `json:"revised" doc:"Values that differ from those known at the vintage."`
	Unchanged   int `json:"unchanged"`
	Withdrawn   int `json:"withdrawn"`
	Projections int `json:"projections" doc:"How many of all these are for periods that have not begun."`
}

// Series describes a series.
type Series struct {
	ID            string           `json:"id"`
	Frequency     series.Frequency `json:"frequency"`
	FirstDate     *series.Date     `json:"first_date" format:"date" nullable:"true"`
	LastDate      *series.Date     `json:"last_date" format:"date" nullable:"true"`
	Count         int              `json:"count"`
	Title         string           `json:"title"`
	Units         string           `json:"units"`
	TransformCode *int             `json:"transform_code" doc:"The code from a FRED-MD or FRED-QD file."`
	Vintage       time.Time        `json:"vintage" doc:"The newest vintage."`
}

// ObservationFacts stand beside the rows of a series.
type ObservationFacts struct {
	Series    string           `json:"series"`
	Frequency series.Frequency `json:"frequency"`
}

// TableFacts stand beside the rows of several series and indicators.
type TableFacts struct {
	Frequency *series.Frequency `json:"frequency" nullable:"true" doc:"null if the columns differ in it."`
	Warnings  []string          `json:"warnings" nullable:"false" doc:"Periods that a column covers in part, and whatever else could mislead."`
}

// Freshness stands beside the newest row of a monitor.
type Freshness struct {
	Monitor        string       `json:"monitor"`
	Status         store.Status `json:"status" doc:"The status now, whatever as_of says, or with received_by the one of then."`
	Reason         string       `json:"reason"`
	PublishedAt    *time.Time   `json:"published_at" nullable:"true"`
	AgeDays        *int         `json:"age_days" doc:"Days from the end of the row's period to today, or to as_of."`
	Provisional    bool         `json:"provisional"`
	Breached       []string     `json:"breached" nullable:"false" doc:"The thresholds that are breached."`
	Warnings       []string     `json:"warnings" nullable:"false"`
	Unknown        []string     `json:"unknown" nullable:"false" doc:"The thresholds that are neither breached nor clear."`
	Standing       string       `json:"standing" enum:"current,late,stopped" doc:"Whether the row is as new as it should be, and the headline has not ended with an input."`
	StandingReason string       `json:"standing_reason" doc:"Why it is not current."`
}
