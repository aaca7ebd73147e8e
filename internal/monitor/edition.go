package monitor

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/store"
)

// Edition identifies every vintage of the inputs up to the moment at which d
// reads them, without loading any. It is zero if nothing was known by then.
func (d Data) Edition(ctx context.Context, inputs []Input) (store.Edition, error) {
	expanded, _, err := d.expand(ctx, inputs)
	if err != nil {
		return store.Edition{}, err
	}
	var ids []string
	var revisions int64
	for _, in := range expanded {
		if in.Minus != "" {
			ids = append(ids, in.Minus)
		}
		if in.Monitor == "" {
			ids = append(ids, in.Series)
			continue
		}
		number, err := d.revisions(ctx, in.Monitor)
		if err != nil {
			return store.Edition{}, err
		}
		revisions += number
	}
	infos, err := d.reader.FindSeries(ctx, ids)
	if err != nil {
		return store.Edition{}, err
	}
	var keys []int32
	for _, info := range infos {
		if info != nil {
			keys = append(keys, info.Key)
		}
	}
	edition, err := d.reader.EditionAt(ctx, keys, d.known)
	edition.Values += revisions
	return edition, err
}

// revisions counts a monitor's publications.
func (d Data) revisions(ctx context.Context, id string) (int64, error) {
	m, err := d.reader.FindMonitor(ctx, id)
	if m == nil {
		return 0, err
	}
	revision, err := d.reader.RevisionAt(ctx, m.Key, d.known)
	if revision == nil {
		return 0, err
	}
	return int64(revision.Number), nil
}
