package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Describer puts definitions in words, from the titles and units of what they read.
// It remembers what it has looked up, so it serves one request, and one goroutine.
type Describer struct {
	ctx     context.Context
	catalog *Catalog
	reader  store.Reader
	moment  time.Time

	series      map[string]*store.SeriesInfo
	definitions map[string]monitor.Definition
	labels      map[string]monitor.Labels
	simulated   map[string]bool
	err         error
}

// Describer returns one that takes other monitors as they were defined at a moment.
func (c *Catalog) Describer(ctx context.Context, r store.Reader, moment time.Time) *Describer {
	return &Describer{
		ctx: ctx, catalog: c, reader: r, moment: moment,
		series: map[string]*store.SeriesInfo{}, definitions: map[string]monitor.Definition{},
		labels: map[string]monitor.Labels{}, simulated: map[string]bool{},
	}
}

// Err returns the first failure of the database. What is merely missing goes by its id.
func (d *Describer) Err() error { return d.err }

// Labels returns those of a definition's indicators.
func (d *Describer) Labels(definition monitor.Definition) monitor.Labels {
	return monitor.LabelsOf(definition, d.Inputs(definition))
}

// Inputs returns what puts a definition's inputs in words.
func (d *Describer) Inputs(definition monitor.Definition) monitor.InputLabels {
	frequency := definition.Layout().Frequency
	common := definition.Shared()
	cutoff, _ := common.Cutoff() // A draft with a faulty one is described as of now.
	return func(in monitor.Input) monitor.Label {
		if info := d.findSeries(common.Renamed.Current(in.Minus)); info != nil {
			in.Minus = SeriesLabel(info).Text
		}
		if in.Monitor != "" {
			return in.Describe(d.indicatorAt(in.Source, cutoff), in.Transform, frequency)
		}
		source := monitor.Label{Text: cmp.Or(in.Series, in.Match), Risk: monitor.Neither}
		transform := in.Transform
		var titled bool
		if info := d.findSeries(common.Renamed.Current(in.Series)); info != nil {
			source = SeriesLabel(info)
			titled = titleOf(info) != ""
			if transform == monitor.Auto {
				transform, _ = series.TransformOfCode(info.TransformCode)
			}
		}
		if !titled && namesSource(in, transform) {
			source.Text = in.Name
		}
		return in.Describe(source, transform, frequency)
	}
}

// namesSource reports whether an input's name can stand for its series. One that names
// the result of its steps can't: inflation would become "inflation growth".
func namesSource(in monitor.Input, transform series.Transform) bool {
	if in.Name == "" {
		return false
	}
	abbreviates := strings.Contains(series.FoldID(in.Series), series.FoldID(in.Name))
	return in.KeepsValues(transform) || in.Match != "" || abbreviates || (in.NamesGrowth() && in.Minus == "")
}

// indicatorAt returns the label of what a monitor that is frozen at a cutoff reads.
func (d *Describer) indicatorAt(source monitor.Source, cutoff series.Cutoff) monitor.Label {
	if !cutoff.Frozen() || !cutoff.Moment().Before(d.moment) {
		return d.Indicator(source.Monitor, source.Indicator)
	}
	past := d.catalog.Describer(d.ctx, d.reader, cutoff.Moment())
	defer func() { d.err = cmp.Or(d.err, past.err) }()
	if past.findDefinition(source.Monitor) == nil {
		return d.Indicator(source.Monitor, source.Indicator)
	}
	return past.Indicator(source.Monitor, source.Indicator)
}

// SeriesLabel puts a series in words.
func SeriesLabel(info *store.SeriesInfo) monitor.Label {
	units := info.Units
	if plain := strings.ToLower(units); plain == "percent" || plain == "per cent" {
		units = "%"
	}
	return monitor.Label{
		Name: info.ID, Text: cmp.Or(titleOf(info), info.ID), Units: units, Risk: monitor.Neither, Frequency: info.Frequency, Calendar: info.Calendar,
	}
}

// titleOf leaves out the demo's mark, which figures and cards show by itself.
func titleOf(info *store.SeriesInfo) string {
	return strings.TrimSpace(strings.TrimSuffix(info.Title, simulatedMark))
}

// Indicator returns the label of some monitor's indicator.
func (d *Describer) Indicator(id, name string) monitor.Label {
	definition := d.findDefinition(id)
	if _, known := d.labels[id]; !known && definition != nil {
		// Definitions of different moments could read one another.
		d.labels[id] = nil
		d.labels[id] = d.Labels(definition)
	}
	label := d.labels[id].Of(name)
	if definition == nil {
		return label
	}
	label.RowFrequency = definition.Layout().Frequency
	if !label.RowFrequency.Finer(label.Frequency) {
		label.Frequency = label.RowFrequency
	}
	return label
}

const simulatedMark = "(simulated)"

// MarkedSimulated recognises the titles of the demo.
func MarkedSimulated(title string) bool { return strings.HasSuffix(title, simulatedMark) }

// Simulated reports whether a definition rests on the demo's series, at any remove.
func (d *Describer) Simulated(definition monitor.Definition) bool {
	if MarkedSimulated(definition.Shared().Title) {
		return true
	}
	for _, in := range definition.Reads() {
		if d.simulatedSeries(in.Series) || d.simulatedSeries(in.Minus) || d.simulatedSeries(in.Match) || d.SimulatedMonitor(in.Monitor) {
			return true
		}
	}
	return false
}

func (d *Describer) simulatedSeries(pattern string) bool {
	if !strings.HasPrefix(strings.ToLower(pattern), "demo.") {
		return false
	}
	infos, err := d.reader.MatchSeries(d.ctx, pattern)
	d.err = cmp.Or(d.err, err)
	for _, info := range infos {
		if MarkedSimulated(info.Title) {
			return true
		}
	}
	return false
}

// SimulatedMonitor is Simulated for the monitor of an id.
func (d *Describer) SimulatedMonitor(id string) bool {
	if _, known := d.simulated[id]; !known {
		d.simulated[id] = false
		definition := d.findDefinition(id)
		d.simulated[id] = definition != nil && d.Simulated(definition)
	}
	return d.simulated[id]
}

// Prepare looks up the series that some definitions read in one query, in place of one for each.
func (d *Describer) Prepare(definitions ...monitor.Definition) {
	var ids []string
	for _, definition := range definitions {
		renamed := definition.Shared().Renamed
		for _, in := range definition.Reads() {
			ids = append(ids, renamed.Current(in.Series), renamed.Current(in.Minus))
		}
	}
	d.lookUp(ids)
}

func (d *Describer) lookUp(ids []string) {
	ids = slices.DeleteFunc(ids, func(id string) bool {
		_, known := d.series[id]
		return known || id == ""
	})
	if len(ids) == 0 || d.err != nil {
		return
	}
	var infos []*store.SeriesInfo
	infos, d.err = d.reader.FindSeries(d.ctx, ids)
	for i, info := range infos {
		d.series[ids[i]] = info
	}
}

func (d *Describer) findSeries(id string) *store.SeriesInfo {
	d.lookUp([]string{id})
	return d.series[id]
}

func (d *Describer) findDefinition(id string) monitor.Definition {
	if _, known := d.definitions[id]; !known && id != "" && d.err == nil {
		d.definitions[id], d.err = d.loadDefinition(id)
	}
	return d.definitions[id]
}

// loadDefinition prefers the one that gave a monitor's results, which others go on
// reading while a newer one waits or fails.
func (d *Describer) loadDefinition(id string) (monitor.Definition, error) {
	m, err := d.reader.FindMonitor(d.ctx, id)
	if m == nil {
		return nil, err
	}
	stored, err := d.reader.DefinitionPublishedAt(d.ctx, m.Key, d.moment)
	if stored == nil && err == nil {
		stored, err = d.reader.DefinitionAt(d.ctx, m.Key, d.moment)
	}
	if stored == nil {
		return nil, err
	}
	return d.catalog.Decode(*stored)
}
