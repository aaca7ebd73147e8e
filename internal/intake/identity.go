package intake

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/ingest/facts"
	"github.com/sysrisk/sysrisk/internal/series"
)

// identity is what files have said a series is, before a delivery and with it.
// Both are nil if the delivery says nothing.
type identity struct{ oldFacts, newFacts facts.List }

// readFacts gets the stored facts for the deliveries that have any to compare.
func (r *review) readFacts(ctx context.Context, deliveries []delivery) error {
	var keys []int32
	for _, d := range deliveries {
		if d.file != nil && d.Series.LastChange != 0 && (len(d.file.Facts) > 0 || r.overwrite) {
			keys = append(keys, d.Series.Key)
		}
	}
	stored, err := r.Facts(ctx, keys...)
	for i := range deliveries {
		deliveries[i].oldFacts = stored[deliveries[i].Series.Key]
	}
	return err
}

// checkIdentity refuses a file that says it is of another series than the stored
// one. Where either says nothing, only the values can raise a doubt.
func (r *review) checkIdentity(d *delivery, stored series.Series) error {
	var said facts.List
	if d.file != nil {
		said = d.file.Facts
	}
	if r.overwrite || d.Series.Count == 0 {
		d.newFacts = facts.List{}.Updated(said)
		r.warnOfSplice(d, said)
		return nil
	}
	d.newFacts = d.oldFacts.Updated(said)
	// An old vintage replaces nothing, and other units have a warning of their own.
	vintage := d.lastVintage(r.vintage)
	isOld := !vintage.IsZero() && vintage.Before(d.Series.NewestVintage)
	unrelated := ""
	if !isOld && !d.Series.Relabelled && (!d.comparesUnits() || sameUnits(d.units, d.oldUnits)) {
		unrelated = doubtRelation(stored, d.sent(), d.Series.Count)
	}
	conflict, found := facts.Compare(d.oldFacts, said)
	switch {
	case found && !conflict.Weak:
		return refuseOther(d.Series.ID, conflict, "")
	case found && unrelated != "":
		return refuseOther(d.Series.ID, conflict, ", and "+unrelated)
	case unrelated != "" && !facts.Vouch(d.oldFacts, said):
		remedy := "if the file is of another series, revert this upload, and send it with ids=full or a prefix"
		if d.file == nil {
			remedy = "if the source is of another series, revert this pull, and give the source another series"
		}
		r.unrelated = append(r.unrelated, fmt.Sprintf("series %q: %s: %s", d.Series.ID, unrelated, remedy))
	}
	return nil
}

// warnOfSplice says so if a file of another series leaves values of the first.
func (r *review) warnOfSplice(d *delivery, said facts.List) {
	conflict, found := facts.Compare(d.oldFacts, said)
	first, last := d.span()
	if found && d.Series.Count > 0 && (first > d.Series.First || last < d.Series.Last) {
		r.others.add(d.Series.ID, fmt.Sprintf("now has the %s %q, and keeps values of %q on other dates: mode=replace withdraws those", conflict.Said.Name, conflict.Said.Value, conflict.Stored.Value))
	}
}

func refuseOther(id string, c facts.Conflict, evidence string) error {
	remedy := "set ids=full or a prefix"
	if !c.Said.InFullID {
		remedy = "set a prefix or another id, which ids=full does not give here"
	}
	return fault.Conflictf("the series %q is stored with the %s %q, but this file gives %q%s, so nothing was stored: to keep both, %s; if it is the same series or should replace it, set overwrite=true",
		id, c.Stored.Name, c.Stored.Value, c.Said.Value, evidence, remedy)
}

// changedFacts returns the new facts of the deliveries that have other ones, by key.
func changedFacts(deliveries []delivery) map[int32]facts.List {
	changed := map[int32]facts.List{}
	for _, d := range deliveries {
		if !slices.Equal(d.oldFacts, d.newFacts) {
			changed[d.Series.Key] = d.newFacts
		}
	}
	return changed
}
