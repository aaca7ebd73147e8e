package hurdle

import (
	model "github.com/sysrisk/sysrisk/internal/models/hurdle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var fitDocument = monitor.NewDocument("hurdle fit", storeFit, restoreFit)

var covariatesDocument = monitor.NewDocument("hurdle covariates", storeCovariates, restoreCovariates)

var forms = []monitor.Form{fitDocument, covariatesDocument}

type storedCovariates struct {
	First   int32       `cbor:"First"`
	Periods int         `cbor:"Periods"`
	Values  [][]float64 `cbor:"Values"`
}

func storeCovariates(v covariates) storedCovariates {
	return storedCovariates{First: stored.StoreDate(v.First), Periods: v.Periods, Values: v.Values}
}

func restoreCovariates(s storedCovariates) covariates {
	return covariates{First: stored.RestoreDate(s.First), Periods: s.Periods, Values: s.Values}
}

type storedFit struct {
	Estimates monitor.StoredEstimates `cbor:"Estimates"`
	Summary   storedSummary           `cbor:"Summary"`
	Zero      []storedTerm            `cbor:"Zero,omitempty"`
	Count     []storedTerm            `cbor:"Count,omitempty"`
}

func storeFit(v fit) storedFit {
	return storedFit{
		Estimates: monitor.StoreEstimates(v.Estimates),
		Summary:   storeSummary(v.Summary),
		Zero:      stored.Slice(v.Zero, storeTerm),
		Count:     stored.Slice(v.Count, storeTerm),
	}
}

func restoreFit(s storedFit) fit {
	return fit{
		Estimates: monitor.RestoreEstimates(s.Estimates),
		Summary:   restoreSummary(s.Summary),
		Zero:      stored.Slice(s.Zero, restoreTerm),
		Count:     stored.Slice(s.Count, restoreTerm),
	}
}

type storedTerm struct {
	Name      string  `cbor:"Name"`
	Covariate int     `cbor:"Covariate"`
	Estimate  float64 `cbor:"Estimate"`
	StdError  float64 `cbor:"StdError"`
	Center    float64 `cbor:"Center"`
	Scale     float64 `cbor:"Scale"`
}

func storeTerm(v model.Term) storedTerm {
	return storedTerm(v)
}

func restoreTerm(s storedTerm) model.Term {
	return model.Term(s)
}

type storedSummary struct {
	McFadden     float64         `cbor:"mcfadden_r2"`
	From         int32           `cbor:"estimated_from"`
	Through      int32           `cbor:"estimated_through"`
	Periods      int             `cbor:"periods"`
	EventPeriods int             `cbor:"periods_with_events"`
	Events       int             `cbor:"events"`
	Dropped      []storedDropped `cbor:"dropped"`
}

func storeSummary(v summary) storedSummary {
	return storedSummary{
		McFadden:     v.McFadden,
		From:         int32(v.From),
		Through:      int32(v.Through),
		Periods:      v.Periods,
		EventPeriods: v.EventPeriods,
		Events:       v.Events,
		Dropped:      stored.Slice(v.Dropped, storeDropped),
	}
}

func restoreSummary(s storedSummary) summary {
	return summary{
		McFadden:     s.McFadden,
		From:         series.Date(s.From),
		Through:      series.Date(s.Through),
		Periods:      s.Periods,
		EventPeriods: s.EventPeriods,
		Events:       s.Events,
		Dropped:      stored.Slice(s.Dropped, restoreDropped),
	}
}

type storedDropped struct {
	Equation string  `cbor:"equation"`
	Term     string  `cbor:"term"`
	PValue   float64 `cbor:"p_value"`
}

func storeDropped(v dropped) storedDropped {
	return storedDropped(v)
}

func restoreDropped(s storedDropped) dropped {
	return dropped(s)
}
