package connectedness

import (
	model "github.com/sysrisk/sysrisk/internal/models/connectedness"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	wholeDocument  = monitor.NewDocument("whole sample", storeTable, restoreTable)
	monthDocuments = monitor.NewDocument("table *", storeTable, restoreTable)
	checkpointPart = monitor.NewPart("checkpoint", storeCheckpoint, restoreCheckpoint)
)

var forms = []monitor.Form{wholeDocument, monthDocuments, checkpointPart}

// monthDocument has the table of the last row in the month of a date. It outlives
// the month's rows if they are withdrawn, so readers go by the rows.
func monthDocument(date series.Date) monitor.Document[datedTable] {
	return monthDocuments.Member(series.Monthly.Start(date).String())
}

type storedTable struct {
	First   int32       `cbor:"First"`
	Last    int32       `cbor:"Last"`
	Total   float64     `cbor:"Total"`
	From    []float64   `cbor:"From"`
	To      []float64   `cbor:"To"`
	Shares  [][]float64 `cbor:"Shares"`
	Rows    int         `cbor:"Rows"`
	Refusal string      `cbor:"Refusal"`
}

func storeTable(v datedTable) storedTable {
	return storedTable{
		First:   stored.StoreDate(v.Periods.From),
		Last:    stored.StoreDate(v.Periods.Through),
		Total:   v.Total,
		From:    v.From,
		To:      v.To,
		Shares:  v.Shares,
		Rows:    v.Rows,
		Refusal: v.Refusal,
	}
}

func restoreTable(s storedTable) datedTable {
	return datedTable{
		Periods: series.Span{From: stored.RestoreDate(s.First), Through: stored.RestoreDate(s.Last)},
		Table:   model.Table{Spillovers: model.Spillovers{Total: s.Total, From: s.From, To: s.To}, Shares: s.Shares, Rows: s.Rows},
		Refusal: s.Refusal,
	}
}

type storedCheckpoint struct {
	Digests  []uint64        `cbor:"Digests"`
	Failures []storedFailure `cbor:"Failures"`
}

type storedFailure struct {
	Date   int32  `cbor:"Date"`
	Reason string `cbor:"Reason"`
}

func storeCheckpoint(v checkpoint) storedCheckpoint {
	store := func(f failure) storedFailure { return storedFailure{Date: stored.StoreDate(f.Date), Reason: f.Reason} }
	return storedCheckpoint{Digests: v.Digests, Failures: stored.Slice(v.Failures, store)}
}

func restoreCheckpoint(s storedCheckpoint) checkpoint {
	restore := func(f storedFailure) failure { return failure{Date: stored.RestoreDate(f.Date), Reason: f.Reason} }
	return checkpoint{Digests: s.Digests, Failures: stored.Slice(s.Failures, restore)}
}
