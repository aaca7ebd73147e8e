package stress

import (
	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	"github.com/sysrisk/sysrisk/internal/kinds/storedmodels"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/mle"

	model "github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	estimatesDocument = monitor.NewDocument("estimates", monitor.StoreEstimates, monitor.RestoreEstimates)
	wholeDocument     = monitor.NewFitDocument("whole-sample fit", storeParams, restoreParams)
	yearsDocument     = monitor.NewFitDocument("real-time fits", storeYears, restoreYears)
	// yearPart is where schema 4 kept the real-time estimates. It does not say what
	// data they rest on, so they are made again.
	yearPart = monitor.NewPart("year", storeYearly, restoreYearly)
)

var forms = []monitor.Form{estimatesDocument, wholeDocument, yearsDocument, yearPart, ciss.MeasuresForm()}

type storedParams struct {
	Members      []storedMember `cbor:"Members"`
	Correlations []float64      `cbor:"Correlations"`
	Factor       *storedFactor  `cbor:"Factor"`
	NoFactor     string         `cbor:"NoFactor"`
}

func storeParams(v model.Params) storedParams {
	return storedParams{
		Members:      stored.Slice(v.Members, storeMember),
		Correlations: v.Correlations,
		Factor:       stored.Pointer(v.Factor, storeFactor),
		NoFactor:     v.NoFactor,
	}
}

func restoreParams(s storedParams) model.Params {
	return model.Params{
		Members:      stored.Slice(s.Members, restoreMember),
		Correlations: s.Correlations,
		Factor:       stored.Pointer(s.Factor, restoreFactor),
		NoFactor:     s.NoFactor,
	}
}

type storedMember struct {
	Component int     `cbor:"Component"`
	Mean      float64 `cbor:"Mean"`
	StdDev    float64 `cbor:"StdDev"`
	OnRanks   float64 `cbor:"OnRanks"`
	OnScores  float64 `cbor:"OnScores"`
}

func storeMember(v model.Member) storedMember {
	return storedMember{
		Component: v.Component,
		Mean:      v.Mean,
		StdDev:    v.StdDev,
		OnRanks:   v.OnRanks,
		OnScores:  v.OnScores,
	}
}

func restoreMember(s storedMember) model.Member {
	return model.Member{
		Component: s.Component,
		Mean:      s.Mean,
		StdDev:    s.StdDev,
		OnRanks:   s.OnRanks,
		OnScores:  s.OnScores,
	}
}

type storedFactor struct {
	Params        storedmodels.FactorParams `cbor:"Params"`
	LogLikelihood float64                   `cbor:"LogLikelihood"`
	Stop          string                    `cbor:"Stop"`
	Iterations    int                       `cbor:"Iterations"`
	Warnings      []string                  `cbor:"Warnings"`
}

func storeFactor(v dfm.Estimate) storedFactor {
	return storedFactor{
		Params:        storedmodels.StoreFactorParams(v.Params),
		LogLikelihood: v.LogLikelihood,
		Stop:          string(v.Stop),
		Iterations:    v.Iterations,
		Warnings:      v.Warnings,
	}
}

func restoreFactor(s storedFactor) dfm.Estimate {
	return dfm.Estimate{
		Params:        storedmodels.RestoreFactorParams(s.Params),
		LogLikelihood: s.LogLikelihood,
		Stop:          mle.Stop(s.Stop),
		Iterations:    s.Iterations,
		Warnings:      s.Warnings,
	}
}

type storedYearly struct {
	From   int32         `cbor:"From"`
	Params *storedParams `cbor:"Params"`
	Digest uint64        `cbor:"Digest,omitempty"`
}

func storeYearly(v yearly) storedYearly {
	return storedYearly{From: int32(v.From), Params: stored.Pointer(v.Params, storeParams), Digest: v.Digest}
}

func restoreYearly(s storedYearly) yearly {
	return yearly{From: series.Date(s.From), Params: stored.Pointer(s.Params, restoreParams), Digest: s.Digest}
}

func storeYears(v []yearly) []storedYearly { return stored.Slice(v, storeYearly) }

func restoreYears(s []storedYearly) []yearly { return stored.Slice(s, restoreYearly) }
