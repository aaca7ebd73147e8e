package intake

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/ingest/facts"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// The stored names of the fields of a store.Edit.
const (
	titleField    = "title"
	unitsField    = "units"
	codeField     = "transform_code"
	factsField    = "facts"
	calendarField = "calendar"
)

// storedCalendar is the text of an edit of a calendar.
type storedCalendar struct {
	Frequency series.Frequency `json:"frequency"`
	Calendar  stored.Calendar  `json:"calendar"`
	// Unrecorded says that no upload had shown it.
	Unrecorded bool `json:"unrecorded,omitempty"`
}

func calendarText(info *store.SeriesInfo) string {
	text, _ := json.Marshal(storedCalendar{info.Frequency, stored.StoreCalendar(info.Calendar), dating.Basis(info.Basis) == dating.Unrecorded}) // Plain values can't fail.
	return string(text)
}

func factsText(list facts.List) string {
	if len(list) == 0 {
		return ""
	}
	text, _ := json.Marshal(list) // Plain values can't fail.
	return string(text)
}

func codeText(code int) string {
	if code == 0 {
		return ""
	}
	return strconv.Itoa(code)
}

// editsOf lists the fields that have changed, and those that the sender repeated,
// which a revert of an earlier upload must leave alone.
func editsOf(before, after *store.SeriesInfo, title, units string, code int) (edits []store.Edit) {
	add := func(field, before, after, said string) {
		if before != after || said != "" && said == after {
			edits = append(edits, store.Edit{Field: field, Before: before, After: after})
		}
	}
	add(titleField, before.Title, after.Title, title)
	add(unitsField, before.Units, after.Units, units)
	add(codeField, codeText(before.TransformCode), codeText(after.TransformCode), codeText(code))
	if before.LastChange != 0 && !before.Equal(after.Calendar) {
		add(calendarField, calendarText(before), calendarText(after), "")
	}
	return edits
}

func (d *delivery) edits() []store.Edit {
	if d.file == nil {
		return nil
	}
	edits := editsOf(&d.before, d.Series, d.file.Title, d.units, d.code)
	if d.before.LastChange != 0 && !d.newCalendar && d.file.Stated != (dating.Stated{}) {
		edits = append(edits, store.Edit{Field: calendarField, Before: calendarText(&d.before), After: calendarText(d.Series)})
	}
	if len(d.file.Facts) > 0 || !slices.Equal(d.oldFacts, d.newFacts) {
		edits = append(edits, store.Edit{Field: factsField, Before: factsText(d.oldFacts), After: factsText(d.newFacts)})
	}
	return edits
}

// record stores the facts of an upload's series, and what a revert of it needs.
func record(ctx context.Context, c *engine.Change, deliveries []delivery, upload *store.Upload, kind store.UploadKind) error {
	if err := c.SetFacts(ctx, changedFacts(deliveries)); err != nil {
		return err
	}
	effects := make([]store.Effect, len(deliveries))
	for i := range deliveries {
		d := &deliveries[i]
		effects[i] = store.Effect{Series: d.Series, Created: d.Series.LastChange == 0, Counts: upload.Counts[i], Edits: d.edits()}
	}
	return c.RecordEffects(ctx, upload.ID, cmp.Or(kind, store.FileUpload), effects)
}

// record lists all the vintages that a pull has stored as one upload.
func (m *mirror) record(ctx context.Context, before *store.SeriesInfo) error {
	var all store.Upload
	var parts []int64
	for _, upload := range m.uploads {
		all.Counts = append(all.Counts, upload.Counts...)
		parts = append(parts, upload.ID)
	}
	effect := store.Effect{Series: m.info, Created: before.LastChange == 0, Counts: all.Total(), Edits: editsOf(before, m.info, m.Title, m.Units, 0)}
	return m.RecordEffects(ctx, m.last.ID, store.SourcePull, []store.Effect{effect}, parts...)
}

// standingValue returns what a field's edits leave it at: the value from the last
// that is in force, or from before the reverted ones that follow.
func standingValue(edits []store.PastEdit, root int64) string {
	last := edits[len(edits)-1]
	if !last.Reverted {
		return last.After
	}
	value := last.Before
	for _, e := range slices.Backward(edits[:len(edits)-1]) {
		switch {
		// The next edit started from e.Before if it came while this one was reverted.
		case value != e.After && (value != e.Before || !e.Reverted && e.Upload != root):
			// A user has set it in between.
			return value
		case !e.Reverted:
			return e.After
		}
		value = e.Before
	}
	return value
}
