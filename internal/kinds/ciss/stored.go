package ciss

import (
	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
)

var (
	headPart       = monitor.NewPart("head", storePosition, restorePosition)
	checkpointPart = monitor.NewPart("checkpoint", storePosition, restorePosition)
	blockPart      = monitor.NewPart("block", storeBlock, restoreBlock)
	markPart       = monitor.NewPart("mark", func(v mark) storedMark { return storedMark(v) }, func(s storedMark) mark { return mark(s) })
)

// MeasuresForm is the state that [Definition.Measure] saves.
func MeasuresForm() monitor.Form { return markPart }

type storedMark struct {
	Day     int    `cbor:"Day"`
	Stamp   string `cbor:"Stamp"`
	Reading string `cbor:"Reading"`
}

var forms = []monitor.Form{headPart, checkpointPart, blockPart}

type storedPosition struct {
	State   *storedState `cbor:"State"`
	Sealed  int          `cbor:"Sealed"`
	Stamp   string       `cbor:"Stamp"`
	Recent  [][]float64  `cbor:"Recent"`
	Reading string       `cbor:"Reading,omitempty"`
}

func storePosition(v position) storedPosition {
	return storedPosition{
		State:   stored.Pointer(v.State, storeState),
		Sealed:  v.Sealed,
		Stamp:   v.Stamp,
		Recent:  v.Recent,
		Reading: v.Reading,
	}
}

func restorePosition(s storedPosition) position {
	return position{
		State:   stored.Pointer(s.State, restoreState),
		Sealed:  s.Sealed,
		Stamp:   s.Stamp,
		Recent:  s.Recent,
		Reading: s.Reading,
	}
}

type storedState struct {
	Day        int              `cbor:"Day"`
	Meters     []storedMeter    `cbor:"Meters"`
	Covariance storedCovariance `cbor:"Covariance"`
}

func storeState(v model.State) storedState {
	return storedState{
		Day:        v.Day,
		Meters:     stored.Slice(v.Meters, storeMeter),
		Covariance: storeCovariance(v.Covariance),
	}
}

func restoreState(s storedState) model.State {
	return model.State{
		Day:        s.Day,
		Meters:     stored.Slice(s.Meters, restoreMeter),
		Covariance: restoreCovariance(s.Covariance),
	}
}

type storedMeter struct {
	Reported         storedCarried `cbor:"Reported"`
	MinusReported    storedCarried `cbor:"MinusReported"`
	Usable           storedCarried `cbor:"Usable"`
	NonPositive      int           `cbor:"NonPositive"`
	FirstNonPositive int           `cbor:"FirstNonPositive"`
	Highs            []storedQuote `cbor:"Highs"`
	Variance         storedCarried `cbor:"Variance"`
	Started          bool          `cbor:"Started"`
	FirstDay         int           `cbor:"FirstDay"`
	Warm             bool          `cbor:"Warm"`
	Held             []float64     `cbor:"Held"`
}

func storeMeter(v model.Meter) storedMeter {
	return storedMeter{
		Reported:         storeCarried(v.Reported),
		MinusReported:    storeCarried(v.MinusReported),
		Usable:           storeCarried(v.Usable),
		NonPositive:      v.NonPositive,
		FirstNonPositive: v.FirstNonPositive,
		Highs:            stored.Slice(v.Highs, storeQuote),
		Variance:         storeCarried(v.Variance),
		Started:          v.Started,
		FirstDay:         v.FirstDay,
		Warm:             v.Warm,
		Held:             v.Held,
	}
}

func restoreMeter(s storedMeter) model.Meter {
	return model.Meter{
		Reported:         restoreCarried(s.Reported),
		MinusReported:    restoreCarried(s.MinusReported),
		Usable:           restoreCarried(s.Usable),
		NonPositive:      s.NonPositive,
		FirstNonPositive: s.FirstNonPositive,
		Highs:            stored.Slice(s.Highs, restoreQuote),
		Variance:         restoreCarried(s.Variance),
		Started:          s.Started,
		FirstDay:         s.FirstDay,
		Warm:             s.Warm,
		Held:             s.Held,
	}
}

type storedCarried struct {
	Day   int     `cbor:"Day"`
	Value float64 `cbor:"Value"`
	Seen  bool    `cbor:"Seen"`
}

func storeCarried(v model.Carried) storedCarried {
	return storedCarried{
		Day:   v.Day,
		Value: v.Value,
		Seen:  v.Seen,
	}
}

func restoreCarried(s storedCarried) model.Carried {
	return model.Carried{
		Quote: model.Quote{
			Day:   s.Day,
			Value: s.Value,
		},
		Seen: s.Seen,
	}
}

type storedQuote struct {
	Day   int     `cbor:"Day"`
	Value float64 `cbor:"Value"`
}

func storeQuote(v model.Quote) storedQuote {
	return storedQuote{Day: v.Day, Value: v.Value}
}

func restoreQuote(s storedQuote) model.Quote {
	return model.Quote{Day: s.Day, Value: s.Value}
}

type storedCovariance struct {
	Lower []float64 `cbor:"Lower"`
}

func storeCovariance(v model.Covariance) storedCovariance {
	return storedCovariance{Lower: v.Lower}
}

func restoreCovariance(s storedCovariance) model.Covariance {
	return model.Covariance{Lower: s.Lower}
}

func storeBlock(v block) [][]float64 {
	return v
}

func restoreBlock(s [][]float64) block {
	return s
}
