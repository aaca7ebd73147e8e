package monitor

import (
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

// NewFitDocument returns the document of an [Estimator], which holds the model
// as the stored type S.
func NewFitDocument[T, S any](name string, store func(T) S, restore func(S) T) Document[Fitted[T]] {
	storeFitted := func(v Fitted[T]) storedFitted[S] {
		p := storeProvenance(v.Provenance)
		return storedFitted[S]{Model: store(v.Model), Basis: p.Basis, Key: p.Key, Shape: p.Shape, Warnings: p.Warnings, Tried: p.Tried, Setback: p.Setback}
	}
	restoreFitted := func(s storedFitted[S]) Fitted[T] {
		p := storedProvenance{Basis: s.Basis, Key: s.Key, Shape: s.Shape, Warnings: s.Warnings, Tried: s.Tried, Setback: s.Setback}
		return Fitted[T]{Model: restore(s.Model), Provenance: restoreProvenance(p)}
	}
	return NewDocument(name, storeFitted, restoreFitted)
}

type storedFitted[S any] struct {
	Model    S            `cbor:"Model"`
	Basis    []storedSeen `cbor:"Basis"`
	Key      string       `cbor:"Key,omitempty"`
	Shape    string       `cbor:"Shape,omitempty"`
	Warnings []string     `cbor:"Warnings,omitempty"`
	Tried    int32        `cbor:"Tried"`
	Setback  string       `cbor:"Setback"`
}

// ProvenanceDocuments holds the provenance of each job of [Run.Estimate].
var ProvenanceDocuments = NewDocument("provenance of *", storeProvenance, restoreProvenance)

type storedProvenance struct {
	Basis    []storedSeen `cbor:"Basis"`
	Key      string       `cbor:"Key"`
	Shape    string       `cbor:"Shape"`
	Warnings []string     `cbor:"Warnings"`
	Tried    int32        `cbor:"Tried"`
	Setback  string       `cbor:"Setback"`
}

func storeProvenance(v Provenance) storedProvenance {
	return storedProvenance{
		Basis:    stored.Slice(v.Basis, storeSeen),
		Key:      v.Key,
		Shape:    v.Shape,
		Warnings: v.Warnings,
		Tried:    int32(v.Tried),
		Setback:  v.Setback,
	}
}

func restoreProvenance(s storedProvenance) Provenance {
	return Provenance{
		Basis:    stored.Slice(s.Basis, restoreSeen),
		Key:      s.Key,
		Shape:    s.Shape,
		Warnings: s.Warnings,
		Tried:    series.Date(s.Tried),
		Setback:  s.Setback,
	}
}

type storedSeen struct {
	Name   string        `cbor:"Name"`
	First  int32         `cbor:"First"`
	Last   int32         `cbor:"Last"`
	Count  int           `cbor:"Count"`
	Mean   float64       `cbor:"Mean"`
	StdDev float64       `cbor:"StdDev"`
	Probes stored.Series `cbor:"Probes"`
}

func storeSeen(v Seen) storedSeen {
	return storedSeen{
		Name:   v.Name,
		First:  int32(v.First),
		Last:   int32(v.Last),
		Count:  v.Count,
		Mean:   v.Mean,
		StdDev: v.StdDev,
		Probes: stored.StoreSeries(v.Probes),
	}
}

func restoreSeen(s storedSeen) Seen {
	return Seen{
		Name:   s.Name,
		First:  series.Date(s.First),
		Last:   series.Date(s.Last),
		Count:  s.Count,
		Mean:   s.Mean,
		StdDev: s.StdDev,
		Probes: stored.RestoreSeries(s.Probes),
	}
}

// StoredEstimates is the stored form of [Estimates].
type StoredEstimates struct {
	Terms         []storedEstimate `cbor:"Terms"`
	LogLikelihood float64          `cbor:"LogLikelihood"`
	Stop          string           `cbor:"Stop"`
}

// StoreEstimates converts to the stored form.
func StoreEstimates(v Estimates) StoredEstimates {
	return StoredEstimates{
		Terms:         stored.Slice(v.Terms, storeEstimate),
		LogLikelihood: v.LogLikelihood,
		Stop:          v.Stop,
	}
}

// RestoreEstimates converts from the stored form.
func RestoreEstimates(s StoredEstimates) Estimates {
	return Estimates{
		Terms:         stored.Slice(s.Terms, restoreEstimate),
		LogLikelihood: s.LogLikelihood,
		Stop:          s.Stop,
	}
}

type storedEstimate struct {
	Equation string  `cbor:"Equation"`
	Term     string  `cbor:"Term"`
	Estimate float64 `cbor:"Estimate"`
	StdError float64 `cbor:"StdError"`
}

func storeEstimate(v Estimate) storedEstimate {
	return storedEstimate(v)
}

func restoreEstimate(s storedEstimate) Estimate {
	return Estimate(s)
}
