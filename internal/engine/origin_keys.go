package engine

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// methodEdition is part of every origin's key. A release that changes any kind's
// results raises it, so that stored origins are computed again.
const methodEdition = 1

// keys identifies all that the origin of each day depends on. An origin is
// computed again only if its key changes.
func (r *replay) keys(ctx context.Context, days []series.Date) ([]store.OriginKey, error) {
	cutoffs := make([]series.Cutoff, len(days))
	for i, day := range days {
		cutoffs[i] = cutoffOf(day)
	}
	digests, err := r.inputs.digests(ctx, cutoffs)
	if err != nil {
		return nil, err
	}
	asked, err := json.Marshal(r.inputs.definition.Shared().Thresholds)
	method := xxhash.Sum64(fmt.Appendln(asked, methodEdition, r.backtest != nil))
	keys := make([]store.OriginKey, len(days))
	for i, day := range days {
		keys[i] = store.OriginKey{MadeOn: day, Digest: int64(chained(digests[i], method))}
	}
	return keys, err
}

// Method implements monitor.Sources.
func (*inputs) Method() int { return methodEdition }

// Digests implements monitor.Sources.
func (in *inputs) Digests(ctx context.Context, moments []time.Time) ([]uint64, error) {
	cutoffs := make([]series.Cutoff, len(moments))
	for i, moment := range moments {
		cutoffs[i] = series.Cutoff{AsOf: moment, ReceivedBy: series.EndOfTime}
	}
	return in.digests(ctx, cutoffs)
}

// chained returns the digest of two in their order.
func chained(first, second uint64) uint64 {
	return xxhash.Sum64(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, first), second))
}

// digests identifies the model, and what it reads at each of some ever later cutoffs.
func (in *inputs) digests(ctx context.Context, cutoffs []series.Cutoff) ([]uint64, error) {
	cutoffs = slices.Clone(cutoffs)
	for i := range cutoffs {
		cutoffs[i] = cutoffs[i].And(in.cutoff)
	}
	model, err := in.modelDigest()
	if err != nil {
		return nil, err
	}
	digests := slices.Repeat([]uint64{model}, len(cutoffs))
	add := func(more []uint64) {
		for i := range more {
			digests[i] = chained(digests[i], more[i])
		}
	}
	for _, input := range in.definition.Reads() {
		add(panel.Digests(in.data(), input, cutoffs))
		if input.Monitor == "" {
			continue
		}
		ofIndicator, err := in.indicatorDigests(ctx, input, cutoffs)
		if err != nil {
			return nil, err
		}
		add(ofIndicator)
	}
	return digests, nil
}

// modelDigest identifies the definition, but for what no row depends on.
func (in *inputs) modelDigest() (uint64, error) {
	model, err := in.loader.decodeModel(in.stored)
	if err != nil {
		return 0, err
	}
	text, err := json.Marshal(model)
	return xxhash.Sum64(text), err
}

// indicatorDigests identifies another monitor's indicator at each cutoff: by the
// revision of then, or else by what takes its place.
func (in *inputs) indicatorDigests(ctx context.Context, input monitor.Input, cutoffs []series.Cutoff) ([]uint64, error) {
	m := in.upstreams[in.keyOf(input)].monitor
	if m == nil {
		return nil, nil
	}
	editions, err := in.loader.db.Editions(ctx, m.Key, input.Indicator, in.loader.now)
	if err != nil {
		return nil, err
	}
	digests, err := in.unpublishedDigests(ctx, input, cutoffs)
	if err != nil {
		return nil, err
	}
	var then store.Edition
	for i, cutoff := range cutoffs {
		for len(editions) > 0 && !editions[0].PublishedAt.After(cutoff.Moment()) {
			then = editions[0]
			editions = editions[1:]
		}
		if then.HasIndicator {
			digests[i] = chained(uint64(m.Key), uint64(then.Number))
		}
	}
	return digests, nil
}

func (in *inputs) unpublishedDigests(ctx context.Context, input monitor.Input, cutoffs []series.Cutoff) ([]uint64, error) {
	digests := make([]uint64, len(cutoffs))
	if input.KnownAfterDays == nil {
		linked, err := in.linked(ctx, input.Monitor)
		if linked == nil {
			return digests, err
		}
		return linked.digests(ctx, cutoffs)
	}
	today, err := in.Indicator(ctx, input)
	if ctx.Err() != nil || store.Passing(err) {
		return nil, err
	}
	if today == nil {
		return digests, nil // Each origin will say why.
	}
	overhang := today.Support.Overhang(input.Indicator)
	for i, standIn := range panel.StandIns(today.Record, *input.KnownAfterDays, cutoffs) {
		digests[i] = standIn.Digest + uint64(overhang.Longest())
	}
	return digests, nil
}
