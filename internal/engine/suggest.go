package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// offering stands for a definition that reads all that is offered, so that it is
// loaded as any monitor's inputs are.
type offering struct {
	monitor.Definition
	inputs []monitor.Input
}

func (o offering) Reads() []monitor.Input { return o.inputs }

// Suggest returns the definition that a kind makes of some sources, with its reasons.
func (e *Engine) Suggest(ctx context.Context, kindName string, sources []monitor.Source) (json.RawMessage, []monitor.Note, error) {
	kind, err := e.Kind(kindName)
	if err != nil {
		return nil, nil, err
	}
	d := kind.New()
	d.Shared().Kind = kind.Name
	suggester, ok := d.(monitor.Suggester)
	if !ok {
		return nil, nil, fault.Invalidf("kind", "a monitor of kind %s can't be suggested: start from its template in GET /v1/templates", kind.Name)
	}
	wanted := offering{Definition: d}
	for i, source := range sources {
		input := monitor.Input{Source: source}
		if err := input.Check(fmt.Sprintf("sources[%d]", i)); err != nil {
			return nil, nil, err
		}
		wanted.inputs = append(wanted.inputs, input)
	}
	var in *inputs
	var offers []monitor.Offer
	var leftOut []monitor.Note
	if err := e.db.View(ctx, func(snapshot store.Reader) (err error) {
		if in, err = e.loadDraft(ctx, snapshot, wanted); err != nil {
			return err
		}
		offers, leftOut, err = in.offers(ctx, snapshot)
		return err
	}); err != nil {
		return nil, nil, err
	}
	data := in.data()
	data.Definition = d
	notes, err := suggester.Suggest(ctx, data, offers)
	if err != nil {
		return nil, nil, err
	}
	definition, err := withoutDefaults(kind, d)
	return definition, append(notes, leftOut...), err
}

// offers returns each input that has values once, and a note on each that has none.
func (in *inputs) offers(ctx context.Context, snapshot store.Reader) (offers []monitor.Offer, leftOut []monitor.Note, err error) {
	infos, err := snapshot.FindSeries(ctx, edgesOf(in.definition).Series)
	if err != nil {
		return nil, nil, err
	}
	described := map[string]*store.SeriesInfo{}
	for _, info := range infos {
		if info != nil {
			described[series.FoldID(info.ID)] = info
		}
	}
	for i, input := range in.definition.Reads() {
		field := fmt.Sprintf("sources[%d]", i)
		offer := monitor.Offer{Source: input.Source}
		if input.Monitor != "" {
			upstream, err := in.Indicator(ctx, input)
			if waiting, ok := errors.AsType[*monitor.WaitingError](err); ok {
				return nil, nil, fault.Invalidf(field, "%s: choose it once it has results", waiting.Reason)
			}
			if err != nil {
				return nil, nil, err
			}
			offer.Record = upstream.Record
		} else {
			info := described[series.FoldID(input.Series)]
			if info == nil {
				return nil, nil, fault.Invalidf(field, "there is no series %q: upload it first", input.Series)
			}
			offer.Series = info.ID
			offer.Title = info.Title
			offer.Units = info.Units
			offer.Record = in.Series(info.ID).At(series.Latest)
		}
		if offer.Record.Len() == 0 {
			leftOut = append(leftOut, offer.LeftOut("it has no values"))
		} else if !slices.ContainsFunc(offers, func(other monitor.Offer) bool { return other.Source == offer.Source }) {
			offers = append(offers, offer)
		}
	}
	return offers, leftOut, nil
}
