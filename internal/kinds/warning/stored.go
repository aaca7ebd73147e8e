package warning

import (
	model "github.com/sysrisk/sysrisk/internal/models/warning"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
)

var evaluationDocument = monitor.NewDocument("evaluation", storeEvaluation, restoreEvaluation)

var forms = []monitor.Form{evaluationDocument}

type storedEvaluation struct {
	First      int32        `cbor:"First"`
	Cases      []storedCase `cbor:"Cases"`
	Thresholds []float64    `cbor:"Thresholds"`
	Areas      []float64    `cbor:"Areas"`
	Lower      float64      `cbor:"Lower"`
	Upper      float64      `cbor:"Upper"`
}

type storedCase struct {
	Name   string    `cbor:"Name"`
	Signal []float64 `cbor:"Signal"`
	Crises []float64 `cbor:"Crises"`
}

func storeEvaluation(v evaluation) storedEvaluation {
	store := func(c model.Case) storedCase { return storedCase{Name: c.Name, Signal: c.Signal, Crises: c.Crises} }
	return storedEvaluation{
		First:      stored.StoreDate(v.First),
		Cases:      stored.Slice(v.Cases, store),
		Thresholds: v.Thresholds,
		Areas:      v.Areas,
		Lower:      v.Lower,
		Upper:      v.Upper,
	}
}

func restoreEvaluation(s storedEvaluation) evaluation {
	restore := func(c storedCase) model.Case { return model.Case{Name: c.Name, Signal: c.Signal, Crises: c.Crises} }
	return evaluation{
		First:  stored.RestoreDate(s.First),
		Cases:  stored.Slice(s.Cases, restore),
		Record: model.Record{Thresholds: s.Thresholds, Areas: s.Areas},
		Lower:  s.Lower,
		Upper:  s.Upper,
	}
}
