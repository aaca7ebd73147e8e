package sdmx

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

// IsRoot reports whether an element of that name holds an SDMX-ML message of data or errors.
func IsRoot(name string) bool { return slices.Contains(roots, name) }

var roots = strings.Fields(`GenericData GenericTimeSeriesData StructureSpecificData StructureSpecificTimeSeriesData
	CompactData MessageGroup DataSet Error Fault`)

// scope is what an element says of the observations in it.
type scope struct {
	Series
	element string
	value   string
	deleted bool
	// hasValue and hasAttributes tell what a deletion is aimed at.
	hasValue, hasAttributes bool
	hasObservations         bool
}

type xmlReader struct {
	*builder
	open []string // the names of the elements
	// scopes are the open elements that are a data set, group, series or observation.
	scopes []*scope
	text   []byte
	// federalReserve says that the message has the Federal Reserve Board's conventions.
	federalReserve bool
	// The header's defaults.
	deleted       bool
	atObservation string
}

// NewXMLDecoder takes text that is UTF-8 by now, whatever it declares.
func NewXMLDecoder(text []byte) *xml.Decoder {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder
}

// ReadXML reads generic or structure-specific data from text in UTF-8.
func ReadXML(text []byte, limits Limits) (*Message, error) {
	r := xmlReader{builder: newBuilder(limits), atObservation: timePeriod}
	decoder := NewXMLDecoder(text)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return r.finish(), nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = r.start(t)
		case xml.CharData:
			r.text = append(r.text, t...)
		case xml.EndElement:
			err = r.end(t.Name.Local)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *xmlReader) start(e xml.StartElement) error {
	if len(r.open) == r.limits.Depth {
		return limit.Exceeded(r.limits.Depth, "levels of nesting")
	}
	name := e.Name.Local
	parent := ""
	if len(r.open) > 0 {
		parent = r.open[len(r.open)-1]
	}
	r.open = append(r.open, name)
	r.text = r.text[:0]
	r.federalReserve = r.federalReserve || strings.Contains(e.Name.Space, "federalreserve.gov")
	switch {
	case name == "DataSet":
		action := XMLAttribute(e, "action")
		r.scopes = append(r.scopes, &scope{element: name, deleted: isDelete(action) || action == "" && r.deleted})
	case name == "Structure" && parent == "Header":
		if id := XMLAttribute(e, "dimensionAtObservation"); id != "" {
			r.atObservation = id
		}
	case name == "Ref" && parent == "StructureUsage":
		r.Dataflow = cmp.Or(r.Dataflow, XMLAttribute(e, "agencyID")+":"+XMLAttribute(e, "id"))
	case name == "Ref" && parent == "Structure":
		r.Structure = cmp.Or(r.Structure, XMLAttribute(e, "agencyID")+":"+XMLAttribute(e, "id"))
	case len(r.scopes) == 0:
	case name == "Series" || name == "Obs" || name == "Group" || name == "Atts" || name == "SiblingGroup" || name == "Sibling":
		r.scopes = append(r.scopes, &scope{element: name})
		for _, a := range e.Attr {
			if a.Name.Space == "" && a.Name.Local != "xmlns" && a.Name.Local != "type" {
				r.current().setOpen(a.Name.Local, a.Value)
			}
		}
	default:
		r.startGeneric(e, parent)
	}
	if len(r.scopes) > 0 && len(r.current().Key)+len(r.current().Attributes) > maxComponents {
		return limit.Exceeded(maxComponents, "dimensions and attributes")
	}
	return nil
}

func (r *xmlReader) current() *scope { return r.scopes[len(r.scopes)-1] }

// startGeneric reads the elements in which generic data has its components.
func (r *xmlReader) startGeneric(e xml.StartElement, parent string) {
	s := r.current()
	c := Component{XMLAttribute(e, "id"), XMLAttribute(e, "value")}
	if c.ID == "" {
		c.ID = XMLAttribute(e, "concept") // SDMX 2.0
	}
	switch name := e.Name.Local; {
	case name == "ObsValue":
		s.value = c.Value
		s.hasValue = true
	case name == "ObsDimension":
		if c.ID == "" {
			c.ID = r.atObservation
		}
		s.Key = append(s.Key, Component{timeAsStandard(c.ID), c.Value})
	case name != "Value":
	case parent == "SeriesKey" || parent == "ObsKey" || parent == "GroupKey":
		s.Key = append(s.Key, Component{timeAsStandard(c.ID), c.Value})
	case parent == "Attributes":
		s.setAttribute(c)
	}
}

// XMLAttribute returns the value of an element's attribute in any namespace, or nothing.
func XMLAttribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func timeAsStandard(id string) string {
	if strings.EqualFold(id, "TIME") || strings.EqualFold(id, timePeriod) {
		return timePeriod
	}
	return id
}

func (s *scope) setAttribute(c Component) {
	s.hasAttributes = true
	if isKept(c.ID) {
		s.Attributes = append(s.Attributes, c)
	}
}

// setOpen takes a component of structure-specific data.
func (s *scope) setOpen(id, value string) {
	if id == obsValue {
		s.value = value
		s.hasValue = true
		return
	}
	s.keyIsOpen = true
	s.Key = append(s.Key, Component{timeAsStandard(id), value})
}

func (r *xmlReader) end(name string) error {
	r.open = r.open[:len(r.open)-1]
	inData := len(r.scopes) > 0
	switch {
	case inData && r.current().element == name:
		return r.closeScope()
	case inData && name == "Time": // SDMX 2.0
		r.current().Key = append(r.current().Key, Component{timePeriod, string(r.text)})
	case inData && name == "AnnotationText" && r.federalReserve && len(r.current().Attributes) == 0:
		r.current().setAttribute(Component{"TITLE", string(r.text)})
	case name == "URN" || name == "StructureUsage" || name == "Structure":
		r.noteURN(string(r.text))
	case name == "DataSetAction":
		r.deleted = isDelete(string(bytes.TrimSpace(r.text)))
	case name == "Truncated" && string(r.text) == "true":
		r.note("the message is truncated")
	case name == "faultstring", name == "Text" && (slices.Contains(r.open, "Footer") || slices.Contains(r.open, "Error")):
		r.note(string(r.text))
	}
	r.text = r.text[:0]
	return nil
}

func (r *xmlReader) closeScope() error {
	s := r.current()
	r.scopes = r.scopes[:len(r.scopes)-1]
	if len(r.scopes) == 0 {
		return nil
	}
	switch s.element {
	case "Obs":
		r.current().hasObservations = true
		return r.addObservation(s)
	case "Series":
		if r.scopes[0].deleted && !s.hasObservations && !s.hasAttributes && !slices.ContainsFunc(s.Key, namesAttribute) {
			return ErrDeletesSeries
		}
	default:
		for _, c := range s.Key {
			if s.keyIsOpen {
				s.setAttribute(c)
			}
		}
		r.addGroup(s.Series)
	}
	return nil
}

func namesAttribute(c Component) bool { return isAttribute(c.ID) }

func (r *xmlReader) addObservation(obs *scope) error {
	var s Series
	if series := r.current(); series.element == "Series" {
		s = Series{Key: slices.Clip(series.Key), Attributes: series.Attributes, keyIsOpen: series.keyIsOpen}
	}
	inSeries := len(s.Key) > 0
	s.keyIsOpen = s.keyIsOpen || obs.keyIsOpen && !inSeries
	for _, c := range obs.Key {
		switch {
		case !obs.keyIsOpen || c.ID == timePeriod || !inSeries && !strings.HasPrefix(c.ID, "OBS_"):
			s.Key = append(s.Key, c)
		case c.ID == r.atObservation:
			s.Key = slices.Insert(s.Key, dimensionsEnd(s.Key), c)
		default:
			obs.setAttribute(c)
		}
	}
	s.Attributes = slices.Concat(obs.Attributes, s.Attributes, r.scopes[0].Attributes)
	deleted := r.scopes[0].deleted
	if deleted && obs.hasAttributes && !obs.hasValue {
		return nil // Only the attributes are deleted.
	}
	if r.federalReserve {
		applyFederalReserve(&s, obs)
	}
	return r.add(s, obs.value, deleted)
}

func dimensionsEnd(components []Component) int {
	if end := slices.IndexFunc(components, namesAttribute); end >= 0 {
		return end
	}
	return len(components)
}

// applyFederalReserve names a series as the Board's CSV does. Its UNIT_MULT is a
// factor, and -9999 stands for no value.
func applyFederalReserve(s *Series, obs *scope) {
	if obs.value == "-9999" && valueOf(obs.Key, "OBS_STATUS") != "A" {
		obs.value = ""
	}
	if name := valueOf(s.Key, "SERIES_NAME"); name != "" {
		s.Attributes = append(s.Attributes, Component{"UNIT", valueOf(s.Key, "UNIT")}, Component{"MULTIPLIER", valueOf(s.Key, "UNIT_MULT")})
		s.Key = []Component{{"SERIES", name}, {timePeriod, valueOf(s.Key, timePeriod)}}
		s.keyIsOpen = false
	}
}
