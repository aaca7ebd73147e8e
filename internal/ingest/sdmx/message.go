// Package sdmx reads observations from messages that index them by dimensions:
// SDMX-ML 2.0 to 3.0, SDMX-JSON 1.0 and 2.0, and JSON-stat 1 and 2.
package sdmx

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

const (
	// maxComponents bounds the dimensions and attributes of one series.
	maxComponents = 200
	// maxKeyBytes bounds the keys of all observations, which can repeat one long code.
	maxKeyBytes = 512 << 20
	// maxGroupKinds bounds the sets of dimensions by which attributes are attached.
	maxGroupKinds = 16
	maxNotes      = 5

	timePeriod = "TIME_PERIOD"
	obsValue   = "OBS_VALUE"
)

// Limits bound what a message may hold.
type Limits struct{ Series, Observations, Depth int }

// Reasons why a message that is whole gives no observations.
var (
	ErrNoTime        = errors.New("the data has no dimension of time")
	ErrDeletesSeries = errors.New("the message deletes a whole series")
)

// Component is a dimension or an attribute, with its value.
type Component struct{ ID, Value string }

// Series is a key with what is said of it. Where an attribute changes over
// time, several have the same key.
type Series struct {
	// Key has the dimensions other than time, in their order.
	Key        []Component
	Attributes []Component
	// keyIsOpen says that Key has attributes too, which only the structure definition could tell apart.
	keyIsOpen bool
}

// Observation is a value as it is written. A missing one is empty or a sentinel such as NaN.
type Observation struct {
	Series        *Series
	Period, Value string
	// Deleted says that the sender withdraws the value.
	Deleted bool
}

// Message is the data of one file.
type Message struct {
	Observations []Observation
	// Dataflow and Structure are as AGENCY:ID, where the message names one. Keys are unique only within them.
	Dataflow, Structure string
	// Notes are the sender's errors and warnings, such as that the data is cut short.
	Notes []string
}

// Attribute returns the value of the first of some attributes that the series has.
func (s *Series) Attribute(ids ...string) string {
	for _, id := range ids {
		if value := valueOf(s.Attributes, id); value != "" {
			return value
		}
	}
	return ""
}

func valueOf(components []Component, id string) string {
	for _, c := range components {
		if c.ID == id {
			return c.Value
		}
	}
	return ""
}

// The attributes that are kept, by what they give, best first. Multiplier is a
// factor where the others are powers of ten.
var (
	Titles      = []string{"TITLE", "TITLE_TS", "TITLE_EN", "TITLE_FR", "BBK_TITLE", "SERIES_NAME"}
	Units       = []string{"UNIT", "UNIT_MEASURE", "BBK_UNIT"}
	Powers      = []string{"UNIT_MULT", "BBK_UNIT_MULT", "POWERCODE"}
	Multipliers = []string{"MULTIPLIER"}

	keptAttributes = slices.Concat(Titles, Units, Powers, Multipliers)
)

func isKept(id string) bool { return slices.Contains(keptAttributes, id) }

// builder gathers a message within limits.
type builder struct {
	Message
	limits   Limits
	series   []*Series
	known    map[string]*Series
	keyBytes int
	codes    int
	// groups have the attributes of all series that match a partial key.
	groups []Series
}

func newBuilder(limits Limits) *builder { return &builder{limits: limits, known: map[string]*Series{}} }

// add takes the period out of the key. It keeps none of the slices.
func (b *builder) add(s Series, value string, deleted bool) error {
	if len(b.Observations) == b.limits.Observations {
		return limit.Exceeded(b.limits.Observations, "observations")
	}
	if len(s.Key)+len(s.Attributes) > maxComponents {
		return limit.Exceeded(maxComponents, "dimensions and attributes")
	}
	at := slices.IndexFunc(s.Key, func(c Component) bool { return c.ID == timePeriod })
	if at < 0 {
		return ErrNoTime
	}
	period := s.Key[at].Value
	s.Key = slices.Concat(s.Key[:at], s.Key[at+1:])
	id := signature(s.Key) + "\x01" + signature(s.Attributes)
	b.keyBytes += len(id)
	if b.keyBytes > maxKeyBytes {
		return limit.Exceeded(maxKeyBytes, "bytes of keys")
	}
	if b.known[id] == nil {
		if len(b.series) == b.limits.Series {
			return limit.Exceeded(b.limits.Series, "series")
		}
		b.known[id] = &Series{Key: s.Key, Attributes: slices.Clone(s.Attributes), keyIsOpen: s.keyIsOpen}
		b.series = append(b.series, b.known[id])
	}
	b.Observations = append(b.Observations, Observation{Series: b.known[id], Period: period, Value: value, Deleted: deleted})
	return nil
}

func signature(components []Component) string {
	var text strings.Builder
	for _, c := range components {
		text.WriteString(c.ID)
		text.WriteByte(0)
		text.WriteString(c.Value)
		text.WriteByte(0)
	}
	return text.String()
}

func (b *builder) note(text string) {
	text = strings.Join(strings.Fields(text), " ")
	if text != "" && len(b.Notes) < maxNotes {
		b.Notes = append(b.Notes, fmt.Sprintf("%.300s", text))
	}
}

var artefactURN = regexp.MustCompile(`\.(Dataflow|DataStructure)=([^(]+)`)

// noteURN takes the first dataflow and the first structure that the message names.
func (b *builder) noteURN(urn string) {
	switch match := artefactURN.FindStringSubmatch(urn); {
	case match == nil:
	case match[1] == "Dataflow":
		b.Dataflow = cmp.Or(b.Dataflow, match[2])
	default:
		b.Structure = cmp.Or(b.Structure, match[2])
	}
}

func (b *builder) addGroup(group Series) {
	if len(group.Attributes) > 0 && len(group.Key) <= maxComponents && len(b.groups) < b.limits.Series {
		b.groups = append(b.groups, group)
	}
}

func (b *builder) finish() *Message {
	settleKeys(b.series)
	b.applyGroups()
	return &b.Message
}

func (b *builder) applyGroups() {
	dimensions := map[string]bool{}
	for _, s := range b.series {
		for _, c := range s.Key {
			dimensions[c.ID] = true
		}
	}
	var kinds [][]Component
	attributes := map[string][]Component{}
	for _, group := range b.groups {
		key := slices.DeleteFunc(group.Key, func(c Component) bool { return group.keyIsOpen && !dimensions[c.ID] })
		alike := func(kind []Component) bool {
			return slices.EqualFunc(kind, key, func(a, b Component) bool { return a.ID == b.ID })
		}
		if len(kinds) < maxGroupKinds && !slices.ContainsFunc(kinds, alike) {
			kinds = append(kinds, key)
		}
		attributes[signature(key)] = group.Attributes
	}
	for _, s := range b.series {
		for _, kind := range kinds {
			key := make([]Component, len(kind))
			for i, c := range kind {
				key[i] = Component{c.ID, valueOf(s.Key, c.ID)}
			}
			shared := attributes[signature(key)]
			s.Attributes = append(s.Attributes, shared[:min(len(shared), len(keptAttributes))]...)
		}
	}
}

func isDelete(action string) bool { return strings.EqualFold(action, "Delete") || action == "D" }
