package ingest

import (
	"errors"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/sdmx"
)

// An observation takes at least four cells.
var messageLimits = sdmx.Limits{Series: maxSeries, Observations: maxCells / 4, Depth: maxDepth}

// messageGrid lays out a message of SDMX or JSON-stat as SDMX-CSV, with a record for each observation.
func (r *reader) messageGrid(kind string, read func() (*sdmx.Message, error)) (_ *grid, err error) {
	defer refuseAs(kind, &err)
	r.reading.Format = strings.ToLower(kind)
	message, err := read()
	if err != nil {
		return nil, messageFault(kind, err)
	}
	if !slices.ContainsFunc(message.Observations, func(o sdmx.Observation) bool { return o.Value != "" || o.Deleted }) {
		return nil, emptyMessage(kind, message.Notes)
	}
	for _, note := range message.Notes {
		r.warn("the publisher says: %s", note)
	}
	deletes := slices.ContainsFunc(message.Observations, func(o sdmx.Observation) bool { return o.Deleted })
	origin := originOf(message)
	described := map[*sdmx.Series][]field{}
	b := newRecordBuilder()
	var fields []field
	for _, o := range message.Observations {
		if described[o.Series] == nil {
			described[o.Series] = seriesFields(o.Series)
		}
		about := described[o.Series]
		keys := 1 + len(o.Series.Key)
		fields = append(append(fields[:0], about[:keys]...), field{"TIME_PERIOD", o.Period}, field{"OBS_VALUE", o.Value})
		fields = append(fields, about[keys:]...)
		fields = append(fields, origin...)
		if deletes {
			fields = append(fields, field{"ACTION", actionOf(o)})
		}
		if err := b.addFields(fields); err != nil {
			return nil, err
		}
	}
	return b.table()
}

// originOf keeps a series from being overwritten by one of another dataflow with the same key.
func originOf(message *sdmx.Message) []field {
	switch {
	case message.Dataflow != "":
		return []field{{"DATAFLOW", message.Dataflow}}
	case message.Structure != "":
		return []field{{"DSD", message.Structure}}
	}
	return nil
}

func actionOf(o sdmx.Observation) string {
	if o.Deleted {
		return "D"
	}
	return "I"
}

// seriesFields returns the whole key, then its dimensions, then the attributes.
func seriesFields(s *sdmx.Series) []field {
	fields := []field{{name: "KEY"}}
	add := func(name, text string) {
		for hasField(fields, name) || slices.Contains([]string{"TIME_PERIOD", "OBS_VALUE", "ACTION", "DATAFLOW", "DSD"}, strings.ToUpper(name)) {
			name += " 2"
		}
		fields = append(fields, field{name, text})
	}
	codes := make([]string, len(s.Key))
	for i, c := range s.Key {
		codes[i] = c.Value
		add(c.ID, c.Value)
	}
	fields[0].text = strings.Join(codes, ".")
	if len(codes) == 0 {
		fields[0].text = "value"
	}
	hasUnit := slices.ContainsFunc(fields, func(f field) bool { return roleOf(f.name) == roleUnit })
	known := [][]string{sdmx.Titles, sdmx.Units, sdmx.Powers, sdmx.Multipliers}
	for _, ids := range known {
		if text := s.Attribute(ids...); text != "" && (!hasUnit || roleOf(ids[0]) != roleUnit) {
			add(ids[0], text)
		}
	}
	// Other codes may be dimensions after all, which keys can then name.
	for _, c := range s.Attributes {
		if !slices.Contains(slices.Concat(known...), c.ID) && !strings.Contains(c.Value, " ") && !hasField(fields, c.ID) {
			add(c.ID, c.Value)
		}
	}
	return fields
}

func emptyMessage(kind string, notes []string) *Error {
	if len(notes) > 0 {
		return refuse("the %s has no values, and its publisher says %q: correct the query, and download it again", kind, strings.Join(notes, " "))
	}
	return refuse("the %s has no values: download data that has some, or ask its publisher for CSV", kind)
}

func messageFault(kind string, err error) *Error {
	switch {
	case errors.Is(err, sdmx.ErrNoTime):
		return refuse("the %s has a value without a period: download it with a dimension of time, or as CSV", kind)
	case errors.Is(err, sdmx.ErrDeletesSeries):
		return refuse("the %s deletes a whole series, which an upload can't: download the data without updatedAfter, and use DELETE /v1/series/{id}", kind)
	}
	return damaged(kind, err)
}
