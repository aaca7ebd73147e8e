package sdmx

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

// Member returns the first member of an object that has one of some names, in any case.
func Member(object gjson.Result, names ...string) (found gjson.Result) {
	if !object.IsObject() {
		return found
	}
	object.ForEach(func(key, value gjson.Result) bool {
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, key.Str) }) {
			found = value
		}
		return !found.Exists()
	})
	return found
}

// items returns the elements of an array, or a value that stands alone in place of an array.
func items(value gjson.Result) iter.Seq[gjson.Result] {
	return func(yield func(gjson.Result) bool) {
		switch {
		case value.IsArray():
			value.ForEach(func(_, item gjson.Result) bool { return yield(item) })
		case value.Type != gjson.Null:
			yield(value)
		}
	}
}

// firstItems returns no more elements than a series can have components.
func firstItems(value gjson.Result) (all []gjson.Result) {
	for item := range items(value) {
		all = append(all, item)
		if len(all) > 2*maxComponents {
			break
		}
	}
	return all
}

// scalar keeps a number as it is written. Of a text in several languages or a list, it takes the first.
func scalar(value gjson.Result) string {
	if value.Type == gjson.JSON {
		container := value
		value = gjson.Result{}
		container.ForEach(func(_, first gjson.Result) bool {
			value = first
			return false
		})
	}
	if value.Type == gjson.String || value.Type == gjson.Null {
		return value.Str
	}
	return value.Raw
}

// dataOf returns the object that has the data sets, which drafts of SDMX-JSON 1.0 put at the top.
func dataOf(document gjson.Result) gjson.Result {
	if data := Member(document, "data"); data.IsObject() {
		return data
	}
	return document
}

// IsJSON reports whether a document is SDMX-JSON data.
func IsJSON(document gjson.Result) bool {
	data := dataOf(document)
	return Member(data, "dataSets").IsArray() && Member(data, "structure", "structures").Type == gjson.JSON ||
		Member(document, "CompactData").IsObject()
}

// ReadJSON reads SDMX-JSON.
func ReadJSON(document gjson.Result, limits Limits) (*Message, error) {
	b := newBuilder(limits)
	if compact := Member(document, "CompactData"); compact.IsObject() {
		return b.readCompact(compact)
	}
	for problem := range items(Member(document, "errors")) {
		b.note(scalar(Member(problem, "title", "message")) + " " + scalar(Member(problem, "detail")))
	}
	data := dataOf(document)
	var structures []*structure
	for _, described := range firstItems(Member(data, "structure", "structures")) {
		s, err := b.readStructure(described)
		if err != nil {
			return nil, err
		}
		structures = append(structures, s)
	}
	for set := range items(Member(data, "dataSets")) {
		at := Member(set, "structure").Int()
		if at < 0 || at >= int64(len(structures)) {
			return nil, fmt.Errorf("a data set refers to structure %d, which the message lacks", at)
		}
		r := setReader{builder: b, structure: structures[at], deleted: isDelete(Member(set, "action").Str)}
		if err := r.read(set); err != nil {
			return nil, err
		}
	}
	return b.finish(), nil
}

// coded is a component whose values the data refers to by index.
type coded struct {
	id, fallback string
	values       []string
	// position is the place of a dimension in the key.
	position int
	// kept says that the attribute is one of those that are handed on.
	kept bool
}

// The levels at which a component can be given.
const (
	atDataSet = iota
	atSeries
	atObservation
	atGroup
)

var levelNames = [...]string{"dataSet", "series", "observation", "dimensionGroup"}

type structure struct {
	dimensions, attributes [len(levelNames)][]coded
	measures               []coded
	dimensionCount         int
}

func (b *builder) readStructure(described gjson.Result) (*structure, error) {
	for link := range items(Member(described, "links")) {
		b.noteURN(Member(link, "urn").Str)
	}
	s := &structure{}
	var err error
	read := func(kind, level string) []coded {
		components, problem := b.readComponents(Member(Member(described, kind), level))
		err = cmp.Or(err, problem)
		return components
	}
	var dimensions []*coded
	for level, name := range levelNames {
		s.attributes[level] = read("attributes", name)
		if level != atGroup {
			s.dimensions[level] = read("dimensions", name)
		}
		for i := range s.dimensions[level] {
			dimensions = append(dimensions, &s.dimensions[level][i])
		}
	}
	s.measures = read("measures", "observation")
	if len(s.measures) == 0 {
		s.measures = []coded{{id: obsValue}}
	}
	slices.SortStableFunc(dimensions, func(a, b *coded) int { return cmp.Compare(a.position, b.position) })
	for i, d := range dimensions {
		d.position = i
	}
	s.dimensionCount = len(dimensions)
	return s, err
}

func (b *builder) readComponents(described gjson.Result) (components []coded, err error) {
	for _, component := range firstItems(described) {
		c := coded{id: timeAsStandard(Member(component, "id").Str), fallback: scalar(Member(component, "default")), position: maxComponents}
		c.kept = isKept(c.id)
		if role := scalar(Member(component, "role", "roles")); timeAsStandard(role) == timePeriod {
			c.id = timePeriod
		}
		if position := Member(component, "keyPosition"); position.Type == gjson.Number {
			c.position = int(position.Int())
		}
		for value := range items(Member(component, "values")) {
			if err := b.countCode(); err != nil {
				return nil, err
			}
			c.values = append(c.values, cmp.Or(scalar(Member(value, "id")), scalar(Member(value, "value", "values")), scalar(Member(value, "name"))))
		}
		components = append(components, c)
	}
	return components, nil
}

func (b *builder) countCode() error {
	b.codes++
	if b.codes > b.limits.Observations {
		return limit.Exceeded(b.limits.Observations, "codes")
	}
	return nil
}

// setReader reads one data set.
type setReader struct {
	*builder
	*structure
	deleted bool
	// key has the dimensions of the observation at hand.
	key []Component
}

func (r *setReader) read(set gjson.Result) error {
	for link := range items(Member(set, "links")) {
		r.noteURN(Member(link, "urn").Str)
	}
	r.key = make([]Component, r.dimensionCount)
	for _, d := range r.dimensions[atDataSet] {
		if len(d.values) != 1 {
			return fmt.Errorf("the data set's dimension %.40q has %d values in place of one", d.id, len(d.values))
		}
		r.key[d.position] = Component{d.id, d.values[0]}
	}
	r.readGroups(Member(set, "dimensionGroupAttributes"))
	shared := r.attributesAt(atDataSet, firstItems(Member(set, "attributes")))
	for indices, series := range members(Member(set, "series")) {
		if err := r.setKey(atSeries, indices); err != nil {
			return err
		}
		given := firstItems(Member(series, "attributes"))
		observations := Member(series, "observations")
		if r.deleted && scalar(observations) == "" && !slices.ContainsFunc(given, isGiven) {
			return ErrDeletesSeries
		}
		if err := r.readObservations(observations, slices.Concat(r.attributesAt(atSeries, given), shared)); err != nil {
			return err
		}
	}
	return r.readObservations(Member(set, "observations"), shared)
}

// members yields the names and values in an object.
func members(object gjson.Result) iter.Seq2[string, gjson.Result] {
	return func(yield func(string, gjson.Result) bool) {
		if object.Type == gjson.JSON {
			object.ForEach(func(key, value gjson.Result) bool { return yield(key.Str, value) })
		}
	}
}

func isGiven(value gjson.Result) bool { return value.Type != gjson.Null }

// setKey reads indices such as 0:2:1.
func (r *setReader) setKey(level int, indices string) error {
	dimensions := r.dimensions[level]
	if len(dimensions) == 0 && (indices == "" || indices == "0") {
		return nil
	}
	parts := strings.SplitN(indices, ":", len(dimensions)+1)
	if len(parts) != len(dimensions) {
		return fmt.Errorf("the key %.40q does not have %d parts", indices, len(dimensions))
	}
	for i, d := range dimensions {
		at, err := strconv.Atoi(parts[i])
		if err != nil || at < 0 || at >= len(d.values) {
			return fmt.Errorf("the key %.40q refers to a value that %.40q lacks", indices, d.id)
		}
		r.key[d.position] = Component{d.id, d.values[at]}
	}
	return nil
}

func (r *setReader) readObservations(observations gjson.Result, shared []Component) error {
	for indices, observation := range members(observations) {
		if err := r.setKey(atObservation, indices); err != nil {
			return err
		}
		fields := firstItems(observation)
		values := fields[:min(len(fields), len(r.measures))]
		given := fields[len(values):]
		if r.deleted && !slices.ContainsFunc(values, isGiven) && slices.ContainsFunc(given, isGiven) {
			continue // Only the attributes are deleted.
		}
		s := Series{Key: r.key, Attributes: slices.Concat(r.attributesAt(atObservation, given), shared)}
		for i, measure := range r.measures {
			if len(r.measures) > 1 {
				s.Key = append(slices.Clip(r.key), Component{"MEASURE", measure.id})
			}
			value := ""
			if i < len(values) {
				value = measure.measured(values[i])
			}
			if err := r.add(s, value, r.deleted); err != nil {
				return err
			}
		}
	}
	return nil
}

// measured leaves a list of values as it is, to be refused as no number.
func (c coded) measured(given gjson.Result) string {
	if given.Type == gjson.JSON {
		return given.Raw
	}
	return c.resolve(given)
}

// resolve returns the value that an index stands for, or else the value itself.
func (c coded) resolve(given gjson.Result) string {
	if given.Type != gjson.Number || len(c.values) == 0 {
		return scalar(given)
	}
	if at := given.Int(); 0 <= at && at < int64(len(c.values)) {
		return c.values[at]
	}
	return ""
}

func (r *setReader) attributesAt(level int, given []gjson.Result) (found []Component) {
	for i, a := range r.attributes[level] {
		if !a.kept {
			continue
		}
		value := a.fallback
		// The IMF gives indices into lists that it leaves empty.
		if i < len(given) && isGiven(given[i]) && (len(a.values) > 0 || given[i].Type != gjson.Number || slices.Contains(Powers, a.id)) {
			value = a.resolve(given[i])
		}
		if value != "" {
			found = append(found, Component{a.id, value})
		}
	}
	return found
}

// readGroups reads attributes under partial keys such as 0::1, which have a place for every dimension.
func (r *setReader) readGroups(groups gjson.Result) {
	dimensions := slices.Concat(r.dimensions[:]...)
	for indices, given := range members(groups) {
		group := Series{Attributes: r.attributesAt(atGroup, firstItems(given))}
		for i, part := range strings.SplitN(indices, ":", len(dimensions)+1) {
			if at, err := strconv.Atoi(part); err == nil && i < len(dimensions) && 0 <= at && at < len(dimensions[i].values) {
				group.Key = append(group.Key, Component{dimensions[i].id, dimensions[i].values[at]})
			}
		}
		r.addGroup(group)
	}
}

// readCompact reads structure-specific XML as the IMF's former service turned it into JSON.
func (b *builder) readCompact(compact gjson.Result) (*Message, error) {
	r := xmlReader{builder: b, atObservation: timePeriod}
	scopeOf := func(element string, object gjson.Result) *scope {
		s := &scope{element: element}
		for name, value := range members(object) {
			if id, ok := strings.CutPrefix(name, "@"); ok && len(s.Key) <= maxComponents {
				s.setOpen(id, scalar(value))
			}
		}
		return s
	}
	for series := range items(Member(Member(compact, "DataSet"), "Series")) {
		r.scopes = []*scope{{}, scopeOf("Series", series)}
		for obs := range items(Member(series, "Obs")) {
			if err := r.addObservation(scopeOf("Obs", obs)); err != nil {
				return nil, err
			}
		}
	}
	return b.finish(), nil
}
