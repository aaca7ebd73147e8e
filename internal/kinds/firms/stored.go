package firms

import (
	"github.com/sysrisk/sysrisk/internal/models/covar"
	"github.com/sysrisk/sysrisk/internal/models/garch"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	scheduleDocument = monitor.NewFitDocument("fits", storeSchedule, restoreSchedule)
	fitDocuments     = monitor.NewDocument("fit of *", storeFit, restoreFit)
	// daysPart has the digests of the days behind the published rows.
	daysPart = monitor.NewPart("days", sameDigests, sameDigests)
)

var forms = []monitor.Form{scheduleDocument, fitDocuments, daysPart}

func sameDigests(digests []uint64) []uint64 { return digests }

type storedScheduled struct {
	Date   int32  `cbor:"Date"`
	Digest uint64 `cbor:"Digest"`
	Failed []int  `cbor:"Failed"`
}

func storeSchedule(v schedule) []storedScheduled {
	return stored.Slice(v, func(v scheduled) storedScheduled {
		return storedScheduled{Date: int32(v.Date), Digest: v.Digest, Failed: v.Failed}
	})
}

func restoreSchedule(s []storedScheduled) schedule {
	return stored.Slice(s, func(s storedScheduled) scheduled {
		return scheduled{Date: series.Date(s.Date), Digest: s.Digest, Failed: s.Failed}
	})
}

type storedFit struct {
	Market storedVariance  `cbor:"Market"`
	Firms  []storedFirmFit `cbor:"Firms"`
}

func storeFit(v fit) storedFit {
	return storedFit{Market: storeVariance(v.Market), Firms: stored.Slice(v.Firms, storeFirmFit)}
}

func restoreFit(s storedFit) fit {
	return fit{Market: restoreVariance(s.Market), Firms: stored.Slice(s.Firms, restoreFirmFit)}
}

type storedVariance struct {
	Omega         float64 `cbor:"Omega"`
	Alpha         float64 `cbor:"Alpha"`
	Gamma         float64 `cbor:"Gamma"`
	Beta          float64 `cbor:"Beta"`
	MeanSquare    float64 `cbor:"MeanSquare"`
	LogLikelihood float64 `cbor:"LogLikelihood"`
	Returns       int     `cbor:"Returns"`
}

func storeVariance(v variance) storedVariance {
	return storedVariance{
		Omega: v.Omega, Alpha: v.Alpha, Gamma: v.Gamma, Beta: v.Beta,
		MeanSquare: v.MeanSquare, LogLikelihood: v.LogLikelihood, Returns: v.Returns,
	}
}

func restoreVariance(s storedVariance) variance {
	model := garch.GJR{Omega: s.Omega, Alpha: s.Alpha, Gamma: s.Gamma, Beta: s.Beta, MeanSquare: s.MeanSquare, LogLikelihood: s.LogLikelihood}
	return variance{GJR: model, Returns: s.Returns}
}

type storedCorrelation struct {
	A             float64 `cbor:"A"`
	B             float64 `cbor:"B"`
	MeanFirm      float64 `cbor:"MeanFirm"`
	MeanMarket    float64 `cbor:"MeanMarket"`
	MeanCross     float64 `cbor:"MeanCross"`
	LogLikelihood float64 `cbor:"LogLikelihood"`
}

func storeCorrelation(v garch.DCC) storedCorrelation {
	return storedCorrelation{A: v.A, B: v.B, MeanFirm: v.Mean.Firm, MeanMarket: v.Mean.Market, MeanCross: v.Mean.Cross, LogLikelihood: v.LogLikelihood}
}

func restoreCorrelation(s storedCorrelation) garch.DCC {
	return garch.DCC{A: s.A, B: s.B, Mean: garch.Moments{Firm: s.MeanFirm, Market: s.MeanMarket, Cross: s.MeanCross}, LogLikelihood: s.LogLikelihood}
}

type storedFirmFit struct {
	Digest      uint64            `cbor:"Digest"`
	Variance    storedVariance    `cbor:"Variance"`
	Correlation storedCorrelation `cbor:"Correlation"`
	Unfit       string            `cbor:"Unfit"`
	Failed      bool              `cbor:"Failed"`
	Tail        *storedTail       `cbor:"Tail"`
	NoTail      string            `cbor:"NoTail"`
}

func storeFirmFit(v firmFit) storedFirmFit {
	return storedFirmFit{
		Digest: v.Digest, Variance: storeVariance(v.Variance), Correlation: storeCorrelation(v.Correlation),
		Unfit: v.Unfit, Failed: v.Failed, Tail: stored.Pointer(v.Tail, storeTail), NoTail: v.NoTail,
	}
}

func restoreFirmFit(s storedFirmFit) firmFit {
	return firmFit{
		Digest: s.Digest, Variance: restoreVariance(s.Variance), Correlation: restoreCorrelation(s.Correlation),
		Unfit: s.Unfit, Failed: s.Failed, Tail: stored.Pointer(s.Tail, restoreTail), NoTail: s.NoTail,
	}
}

type storedTail struct {
	Models    []storedCoVaR `cbor:"Models"`
	Weeks     int           `cbor:"Weeks"`
	Last      int32         `cbor:"Last"`
	State     []float64     `cbor:"State"`
	MeanState []float64     `cbor:"MeanState"`
}

func storeTail(v tail) storedTail {
	return storedTail{Models: stored.Slice(v.Models, storeCoVaR), Weeks: v.Weeks, Last: int32(v.Last), State: v.State, MeanState: v.MeanState}
}

func restoreTail(s storedTail) tail {
	return tail{Models: stored.Slice(s.Models, restoreCoVaR), Weeks: s.Weeks, Last: series.Date(s.Last), State: s.State, MeanState: s.MeanState}
}

type storedCoVaR struct {
	Quantile float64   `cbor:"Quantile"`
	Median   []float64 `cbor:"Median"`
	VaR      []float64 `cbor:"VaR"`
	System   []float64 `cbor:"System"`
	Beta     float64   `cbor:"Beta"`
}

func storeCoVaR(v covar.Model) storedCoVaR {
	return storedCoVaR{Quantile: v.Quantile, Median: v.Median, VaR: v.VaR, System: v.System, Beta: v.Beta}
}

func restoreCoVaR(s storedCoVaR) covar.Model {
	return covar.Model{Quantile: s.Quantile, Median: s.Median, VaR: s.VaR, System: s.System, Beta: s.Beta}
}
