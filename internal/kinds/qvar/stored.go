package qvar

import (
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/kinds/storedmodels"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	historyDocument   = monitor.NewDocument("history", storeHistory, restoreHistory)
	modelDocument     = monitor.NewDocument("model", storeModel, restoreModel)
	fitDocument       = monitor.NewDocument("fit", storeFit, restoreFit)
	responsesDocument = monitor.NewDocument("responses", storeResponses, restoreResponses)
	answerDocuments   = monitor.NewDocument("answer-*", storeAnswer, restoreAnswer)
	stagesPart        = monitor.NewPart("stages", keepStages, keepStages)
)

var forms = []monitor.Form{historyDocument, modelDocument, fitDocument, responsesDocument, answerDocuments, stagesPart}

type storedHistory struct {
	Grid       storedGrid            `cbor:"Grid"`
	Columns    []storedmodels.Column `cbor:"Columns"`
	Unfinished []int32               `cbor:"Unfinished"`
	Limits     []storedBounds        `cbor:"Limits,omitempty"`
}

type storedBounds struct {
	Min float64 `cbor:"Min"`
	Max float64 `cbor:"Max"`
}

func storeHistory(v history) storedHistory {
	return storedHistory{
		Grid:       storeGrid(v.Grid),
		Columns:    stored.Slice(v.Columns, storedmodels.StoreColumn),
		Unfinished: stored.StoreDates(v.Unfinished),
		Limits:     stored.Slice(v.Limits, func(b model.Bounds) storedBounds { return storedBounds(b) }),
	}
}

func restoreHistory(s storedHistory) history {
	return history{
		Grid:       restoreGrid(s.Grid),
		Columns:    stored.Slice(s.Columns, storedmodels.RestoreColumn),
		Unfinished: stored.RestoreDates(s.Unfinished),
		Limits:     stored.Slice(s.Limits, func(b storedBounds) model.Bounds { return model.Bounds(b) }),
	}
}

type storedGrid struct {
	Frequency string `cbor:"Frequency"`
	Origin    int    `cbor:"Origin"`
	Len       int    `cbor:"Len"`
}

func storeGrid(v panel.Grid) storedGrid {
	return storedGrid{Frequency: string(v.Frequency), Origin: v.Origin, Len: v.Len}
}

func restoreGrid(s storedGrid) panel.Grid {
	return panel.Grid{Frequency: series.Frequency(s.Frequency), Origin: s.Origin, Len: s.Len}
}

// storedStages is only in the databases and backups of the first release.
type storedStages struct {
	Fit     forecast.StoredStage   `cbor:"Fit"`
	Answers []forecast.StoredStage `cbor:"Answers"`
}

func keepStages(s storedStages) storedStages { return s }
