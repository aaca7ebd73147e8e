package defaultfactors

import (
	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

var fitDocument = monitor.NewFitDocument("default factors fit", storeFit, restoreFit)

var forms = []monitor.Form{fitDocument}

type storedFit struct {
	Params     storedParams            `cbor:"Params"`
	Estimates  monitor.StoredEstimates `cbor:"Estimates"`
	Iterations int                     `cbor:"Iterations"`
	Warnings   []string                `cbor:"Warnings"`
}

func storeFit(v fit) storedFit {
	return storedFit{
		Params:     storeParams(v.Params),
		Estimates:  monitor.StoreEstimates(v.Estimates),
		Iterations: v.Iterations,
		Warnings:   v.Warnings,
	}
}

func restoreFit(s storedFit) fit {
	return fit{
		Params:     restoreParams(s.Params),
		Estimates:  monitor.RestoreEstimates(s.Estimates),
		Iterations: s.Iterations,
		Warnings:   s.Warnings,
	}
}

type storedParams struct {
	Persistence      []float64          `cbor:"Persistence"`
	Shocks           []float64          `cbor:"Shocks"`
	Macro            []float64          `cbor:"Macro"`
	Noise            map[string]float64 `cbor:"Noise"`
	ErrorPersistence float64            `cbor:"ErrorPersistence,omitempty"`
}

func storeParams(v model.Params) storedParams {
	return storedParams{
		Persistence:      v.Persistence,
		Shocks:           v.Shocks,
		Macro:            v.Macro,
		Noise:            v.Noise,
		ErrorPersistence: v.ErrorPersistence,
	}
}

func restoreParams(s storedParams) model.Params {
	return model.Params{
		Persistence:      s.Persistence,
		Shocks:           s.Shocks,
		Macro:            s.Macro,
		Noise:            s.Noise,
		ErrorPersistence: s.ErrorPersistence,
	}
}
