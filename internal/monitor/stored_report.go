package monitor

import (
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

// ReportForm encodes the report of a revision.
var ReportForm = newForm("revision", "report", storeReport, restoreReport)

type storedReport struct {
	Inputs         []storedInputState       `cbor:"Inputs"`
	Own            map[string]storedFooting `cbor:"Own"`
	Calendar       stored.Calendar          `cbor:"Calendar"`
	Open           []int32                  `cbor:"Open"`
	JudgedBy       int32                    `cbor:"JudgedBy"`
	Headline       string                   `cbor:"Headline,omitempty"`
	Newest         map[string]int32         `cbor:"Newest"`
	ProjectedFrom  map[string]int32         `cbor:"ProjectedFrom"`
	Undrawn        []string                 `cbor:"Undrawn"`
	CoverageDigest uint64                   `cbor:"CoverageDigest"`
	RowsDigest     uint64                   `cbor:"RowsDigest"`
	DigestedBefore int32                    `cbor:"DigestedBefore"`
}

func storeReport(v Report) storedReport {
	return storedReport{
		Inputs:         stored.Slice(v.Inputs, storeInputState),
		Own:            stored.Map(v.Own, storeFooting),
		Calendar:       stored.StoreCalendar(v.Calendar),
		Open:           stored.StoreDates(v.Open),
		JudgedBy:       int32(v.JudgedBy),
		Headline:       v.Headline,
		Newest:         stored.Map(v.Newest, stored.StoreDate),
		ProjectedFrom:  stored.Map(v.ProjectedFrom, stored.StoreDate),
		Undrawn:        v.Undrawn,
		CoverageDigest: v.CoverageDigest,
		RowsDigest:     v.RowsDigest,
		DigestedBefore: int32(v.DigestedBefore),
	}
}

func restoreReport(s storedReport) Report {
	return Report{
		Support: Support{
			Inputs:   stored.Slice(s.Inputs, restoreInputState),
			Own:      stored.Map(s.Own, restoreFooting),
			Calendar: stored.RestoreCalendar(s.Calendar),
			Open:     stored.RestoreDates(s.Open),
		},
		JudgedBy:       series.Date(s.JudgedBy),
		Headline:       s.Headline,
		Newest:         stored.Map(s.Newest, stored.RestoreDate),
		ProjectedFrom:  stored.Map(s.ProjectedFrom, stored.RestoreDate),
		Undrawn:        s.Undrawn,
		CoverageDigest: s.CoverageDigest,
		RowsDigest:     s.RowsDigest,
		DigestedBefore: series.Date(s.DigestedBefore),
	}
}

// The names of the next two are short, since every revision has one for each input.
type storedInputState struct {
	Series         string        `cbor:"Series,omitempty"`
	Monitor        string        `cbor:"Monitor,omitempty"`
	Indicator      string        `cbor:"Indicator,omitempty"`
	Last           int32         `cbor:"Last"`
	Reach          int32         `cbor:"Reach"`
	Timeline       []storedPhase `cbor:"Phases"`
	Events         bool          `cbor:"Events,omitempty"`
	Essential      bool          `cbor:"Essential,omitempty"`
	Blocked        string        `cbor:"Blocked,omitempty"`
	OverhangMonths int           `cbor:"OverhangMonths,omitempty"`
	OverhangDays   int           `cbor:"OverhangDays,omitempty"`
}

type storedPhase struct {
	From     int32  `cbor:"On"`
	Standing int    `cbor:"Is"`
	Reason   string `cbor:"Reason,omitempty"`
}

func storeInputState(v InputState) storedInputState {
	return storedInputState{
		Series:         v.Series,
		Monitor:        v.Monitor,
		Indicator:      v.Indicator,
		Last:           int32(v.Last),
		Reach:          int32(v.Reach),
		Timeline:       stored.Slice(v.Timeline, storePhase),
		Events:         v.Events,
		Essential:      v.Essential,
		Blocked:        v.Blocked,
		OverhangMonths: v.Overhang.Months,
		OverhangDays:   v.Overhang.Days,
	}
}

func restoreInputState(s storedInputState) InputState {
	return InputState{
		Source:    Source{Series: s.Series, Monitor: s.Monitor, Indicator: s.Indicator},
		Last:      series.Date(s.Last),
		Reach:     series.Date(s.Reach),
		Timeline:  stored.Slice(s.Timeline, restorePhase),
		Events:    s.Events,
		Essential: s.Essential,
		Blocked:   s.Blocked,
		Overhang:  Overhang{Months: s.OverhangMonths, Days: s.OverhangDays},
	}
}

func storePhase(v Phase) storedPhase {
	return storedPhase{From: int32(v.From), Standing: int(v.Standing), Reason: v.Reason}
}

func restorePhase(s storedPhase) Phase {
	return Phase{From: series.Date(s.From), Standing: Standing(s.Standing), Reason: s.Reason}
}

type storedFooting struct {
	Inputs          []int `cbor:"Inputs"`
	ProvisionalFrom int32 `cbor:"ProvisionalFrom"`
	NeedsAll        bool  `cbor:"NeedsAll,omitempty"`
	Due             int32 `cbor:"Due,omitempty"`
	Expires         int32 `cbor:"Expires,omitempty"`
}

func storeFooting(v Footing) storedFooting {
	return storedFooting{Inputs: v.Inputs, ProvisionalFrom: int32(v.ProvisionalFrom), NeedsAll: v.NeedsAll, Due: int32(v.Due), Expires: int32(v.Expires)}
}

func restoreFooting(s storedFooting) Footing {
	return Footing{Inputs: s.Inputs, ProvisionalFrom: series.Date(s.ProvisionalFrom), NeedsAll: s.NeedsAll, Due: series.Date(s.Due), Expires: series.Date(s.Expires)}
}

// CoverageDocument holds the coverage of a monitor's result.
var CoverageDocument = NewDocument("input coverage", storeCoverage, restoreCoverage)

type storedCoverage struct {
	Dropouts [][]storedDropout  `cbor:"Dropouts"`
	Holed    map[string][]int32 `cbor:"Holed"`
}

type storedDropout struct {
	From    int32 `cbor:"From"`
	Through int32 `cbor:"Through"`
	Stopped int32 `cbor:"Stopped"`
}

func storeCoverage(v Coverage) storedCoverage {
	storeDropout := func(d Dropout) storedDropout {
		return storedDropout{From: int32(d.From), Through: int32(d.Through), Stopped: int32(d.Stopped)}
	}
	return storedCoverage{Dropouts: stored.Table(v.Dropouts, storeDropout), Holed: stored.Map(v.Holed, stored.StoreDates)}
}

func restoreCoverage(s storedCoverage) Coverage {
	restoreDropout := func(d storedDropout) Dropout {
		return Dropout{Span: series.Span{From: series.Date(d.From), Through: series.Date(d.Through)}, Stopped: series.Date(d.Stopped)}
	}
	return Coverage{Dropouts: stored.Table(s.Dropouts, restoreDropout), Holed: stored.Map(s.Holed, stored.RestoreDates)}
}
