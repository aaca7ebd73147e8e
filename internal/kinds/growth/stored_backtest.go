package growth

import (
	"github.com/sysrisk/sysrisk/internal/kinds/storedmodels"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
)

type storedTrial struct {
	Refusal   string               `cbor:"Refusal"`
	Calendar  storedCalendar       `cbor:"Calendar"`
	Forecasts []storedPastForecast `cbor:"Forecasts"`
	Skipped   []storedSkip         `cbor:"Skipped"`
	Scores    []storedScore        `cbor:"Scores"`
	Data      string               `cbor:"Data"`
	Method    int                  `cbor:"Method,omitempty"`
}

func storeTrial(v trial) storedTrial {
	return storedTrial{
		Refusal:   v.Refusal,
		Calendar:  storeCalendar(v.Calendar),
		Forecasts: stored.Slice(v.Forecasts, storePastForecast),
		Skipped:   stored.Slice(v.Skipped, storeSkip),
		Scores:    stored.Slice(v.Scores, storeScore),
		Data:      v.Data,
		Method:    v.Method,
	}
}

func restoreTrial(s storedTrial) trial {
	return trial{
		Refusal:   s.Refusal,
		Calendar:  restoreCalendar(s.Calendar),
		Forecasts: stored.Slice(s.Forecasts, restorePastForecast),
		Skipped:   stored.Slice(s.Skipped, restoreSkip),
		Scores:    stored.Slice(s.Scores, restoreScore),
		Data:      s.Data,
		Method:    s.Method,
	}
}

type storedPastForecast struct {
	Origin      int            `cbor:"Origin"`
	Start       int            `cbor:"Start"`
	Percentiles [][99]float64  `cbor:"Percentiles"`
	Outcomes    []float64      `cbor:"Outcomes"`
	Data        string         `cbor:"Data"`
	Rivals      []storedRivals `cbor:"Rivals,omitempty"`
	Key         uint64         `cbor:"Key,omitempty"`
}

func storePastForecast(v pastForecast) storedPastForecast {
	return storedPastForecast{
		Origin:      v.Origin,
		Start:       v.Start,
		Percentiles: stored.Slice(v.Percentiles, storedmodels.StorePercentiles),
		Outcomes:    v.Outcomes,
		Data:        v.Data,
		Rivals:      stored.Slice(v.Rivals, storeRivals),
		Key:         v.Key,
	}
}

func restorePastForecast(s storedPastForecast) pastForecast {
	return pastForecast{
		Origin:      s.Origin,
		Start:       s.Start,
		Percentiles: stored.Slice(s.Percentiles, storedmodels.RestorePercentiles),
		Outcomes:    s.Outcomes,
		Data:        s.Data,
		Rivals:      stored.Slice(s.Rivals, restoreRivals),
		Key:         s.Key,
	}
}

type storedRivals struct {
	Ahead      int                       `cbor:"Ahead"`
	Benchmarks []monitor.StoredBenchmark `cbor:"Benchmarks"`
}

func storeRivals(v rivals) storedRivals {
	return storedRivals{Ahead: v.Ahead, Benchmarks: stored.Slice(v.Benchmarks, monitor.StoreBenchmark)}
}

func restoreRivals(s storedRivals) rivals {
	return rivals{Ahead: s.Ahead, Benchmarks: stored.Slice(s.Benchmarks, monitor.RestoreBenchmark)}
}

type storedSkip struct {
	Origin int    `cbor:"Origin"`
	Reason string `cbor:"Reason"`
}

func storeSkip(v backtest.Skip) storedSkip {
	return storedSkip{Origin: v.Origin, Reason: v.Reason}
}

func restoreSkip(s storedSkip) backtest.Skip {
	return backtest.Skip{Origin: s.Origin, Reason: s.Reason}
}

type storedScore struct {
	Horizon             int                   `cbor:"Horizon"`
	Forecasts           int                   `cbor:"Forecasts"`
	PIT                 []float64             `cbor:"PIT"`
	AtQ20               storedPearson         `cbor:"AtQ20"`
	LeftTail            storedPearson         `cbor:"LeftTail"`
	Whole               storedPearson         `cbor:"Whole"`
	Histogram           []storedBin           `cbor:"Histogram"`
	Autocorrelations    []float64             `cbor:"Autocorrelations"`
	AutocorrelationBand float64               `cbor:"AutocorrelationBand"`
	Quantiles           []storedQuantileScore `cbor:"Quantiles"`
}

func storeScore(v backtest.Score) storedScore {
	return storedScore{
		Horizon:             v.Horizon,
		Forecasts:           v.Forecasts,
		PIT:                 v.PIT,
		AtQ20:               storePearson(v.AtQ20),
		LeftTail:            storePearson(v.LeftTail),
		Whole:               storePearson(v.Whole),
		Histogram:           stored.Slice(v.Histogram, storeBin),
		Autocorrelations:    v.Autocorrelations,
		AutocorrelationBand: v.AutocorrelationBand,
		Quantiles:           stored.Slice(v.Quantiles, storeQuantileScore),
	}
}

func restoreScore(s storedScore) backtest.Score {
	return backtest.Score{
		Horizon:             s.Horizon,
		Forecasts:           s.Forecasts,
		PIT:                 s.PIT,
		AtQ20:               restorePearson(s.AtQ20),
		LeftTail:            restorePearson(s.LeftTail),
		Whole:               restorePearson(s.Whole),
		Histogram:           stored.Slice(s.Histogram, restoreBin),
		Autocorrelations:    s.Autocorrelations,
		AutocorrelationBand: s.AutocorrelationBand,
		Quantiles:           stored.Slice(s.Quantiles, restoreQuantileScore),
	}
}

type storedPearson struct {
	Cuts     []int     `cbor:"Cuts"`
	Observed []float64 `cbor:"Observed"`
	Expected []float64 `cbor:"Expected"`
	Q        float64   `cbor:"Q"`
	Critical float64   `cbor:"Critical"`
	PValue   float64   `cbor:"PValue"`
}

func storePearson(v backtest.Pearson) storedPearson {
	return storedPearson{
		Cuts:     v.Cuts,
		Observed: v.Observed,
		Expected: v.Expected,
		Q:        v.Q,
		Critical: v.Critical,
		PValue:   v.PValue,
	}
}

func restorePearson(s storedPearson) backtest.Pearson {
	return backtest.Pearson{
		Cuts:     s.Cuts,
		Observed: s.Observed,
		Expected: s.Expected,
		Q:        s.Q,
		Critical: s.Critical,
		PValue:   s.PValue,
	}
}

type storedBin struct {
	From  float64 `cbor:"From"`
	To    float64 `cbor:"To"`
	Count int     `cbor:"Count"`
	Lower int     `cbor:"Lower"`
	Upper int     `cbor:"Upper"`
}

func storeBin(v backtest.Bin) storedBin {
	return storedBin{
		From:  v.From,
		To:    v.To,
		Count: v.Count,
		Lower: v.Lower,
		Upper: v.Upper,
	}
}

func restoreBin(s storedBin) backtest.Bin {
	return backtest.Bin{
		From:  s.From,
		To:    s.To,
		Count: s.Count,
		Lower: s.Lower,
		Upper: s.Upper,
	}
}

type storedQuantileScore struct {
	Below         int     `cbor:"Below"`
	Coverage      float64 `cbor:"Coverage"`
	Loss          float64 `cbor:"Loss"`
	BenchmarkLoss float64 `cbor:"BenchmarkLoss"`
	Gain          float64 `cbor:"Gain"`
}

func storeQuantileScore(v backtest.QuantileScore) storedQuantileScore {
	return storedQuantileScore{
		Below:         v.Below,
		Coverage:      v.Coverage,
		Loss:          v.Loss,
		BenchmarkLoss: v.BenchmarkLoss,
		Gain:          v.Gain,
	}
}

func restoreQuantileScore(s storedQuantileScore) backtest.QuantileScore {
	return backtest.QuantileScore{
		Below:         s.Below,
		Coverage:      s.Coverage,
		Loss:          s.Loss,
		BenchmarkLoss: s.BenchmarkLoss,
		Gain:          s.Gain,
	}
}

func storeLevels(v backtest.Levels) [][99]float64 {
	return v
}

func restoreLevels(s [][99]float64) backtest.Levels {
	return s
}
