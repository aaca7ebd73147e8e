package credit

import (
	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	// fitDocument holds only estimates that converged.
	fitDocument    = monitor.NewFitDocument("credit fit", storeEstimate, restoreEstimate)
	latestDocument = monitor.NewDocument("credit standing", storeStanding, restoreStanding)
	filteredPart   = monitor.NewPart("filtered", storeFilteredPath, restoreFilteredPath)
)

var mixesDocument = monitor.NewDocument("credit firms at risk",
	func(v []mix) []storedMix { return stored.Slice(v, storeMix) },
	func(s []storedMix) []mix { return stored.Slice(s, restoreMix) })

var forms = []monitor.Form{fitDocument, latestDocument, filteredPart, mixesDocument}

type storedFilteredPath struct {
	Digests []uint64        `cbor:"Digests"`
	Path    []storedMoments `cbor:"Path"`
}

func storeFilteredPath(v filteredPath) storedFilteredPath {
	return storedFilteredPath{Digests: v.Digests, Path: stored.Slice(v.Path, storeMoments)}
}

func restoreFilteredPath(s storedFilteredPath) filteredPath {
	return filteredPath{Digests: s.Digests, Path: stored.Slice(s.Path, restoreMoments)}
}

type storedMoments struct {
	Mean []float64 `cbor:"Mean"`
	Cov  []float64 `cbor:"Cov"`
}

func storeMoments(v model.Moments) storedMoments {
	return storedMoments{Mean: v.Mean, Cov: v.Cov}
}

func restoreMoments(s storedMoments) model.Moments {
	return model.Moments{Mean: s.Mean, Cov: s.Cov}
}

type storedStanding struct {
	Date    int32         `cbor:"Date"`
	Factors storedMoments `cbor:"Factors"`
	Newest  [][]float64   `cbor:"Newest"`
	Mean    [][]float64   `cbor:"Mean"`
}

func storeStanding(v standing) storedStanding {
	return storedStanding{
		Date:    int32(v.Date),
		Factors: storeMoments(v.Factors),
		Newest:  v.Newest,
		Mean:    v.Mean,
	}
}

func restoreStanding(s storedStanding) standing {
	return standing{
		Date:    series.Date(s.Date),
		Factors: restoreMoments(s.Factors),
		Newest:  s.Newest,
		Mean:    s.Mean,
	}
}

type storedMix struct {
	First     int32       `cbor:"First"`
	Equations []int       `cbor:"Equations"`
	Firms     [][]float64 `cbor:"Firms"`
}

func storeMix(v mix) storedMix {
	return storedMix{First: stored.StoreDate(v.First), Equations: v.Equations, Firms: v.Firms}
}

func restoreMix(s storedMix) mix {
	return mix{First: stored.RestoreDate(s.First), Equations: s.Equations, Firms: s.Firms}
}
