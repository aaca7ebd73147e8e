package monitor

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Suggester is a definition that can fill itself in from the data that a user has chosen.
type Suggester interface {
	// Wants tells a user which data to choose.
	Wants() string
	// Suggest fills in a new definition, which has not been checked. data has all
	// that is offered. A choice that falls short is no error: the definition is
	// then left incomplete, and a note says what to add.
	Suggest(ctx context.Context, data Data, offers []Offer) ([]Note, error)
}

// Offer is a series or an indicator that a user has chosen. It has values.
type Offer struct {
	Source
	Title, Units string
	Record       *series.Record
}

// Note gives the reason for part of a suggestion.
type Note struct {
	Field string `json:"field" doc:"Its place in the definition, such as components[2]. It is empty for data that was left out."`
	Text  string `json:"text"`
}

// Notef returns a note about a field.
func Notef(field, format string, args ...any) Note {
	return Note{Field: field, Text: fmt.Sprintf(format, args...)}
}

// LeftOut returns the note that an offer has no part in the suggestion.
func (o Offer) LeftOut(format string, args ...any) Note {
	return Notef("", "%s is left out: %s.", o.Label(), fmt.Sprintf(format, args...))
}

// Input returns the offer as an input, under a name that it claims.
func (o Offer) Input(names Names) Input {
	in := Input{Source: o.Source}
	for n := 2; names[in.Label()]; n++ {
		in.Name = fmt.Sprintf("%s_%d", o.Label(), n)
	}
	names[in.Label()] = true
	return in
}
