package engine

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// renamedField is the JSON name of monitor.Common.Renamed.
const renamedField = "renamed"

// mapTexts returns JSON with each string replaced by what f gives for it and its
// position among the strings. The order of members, and all else, stays.
func mapTexts(definition []byte, f func(position int, text string) string) []byte {
	position := -1
	var walk func(gjson.Result) string
	walk = func(value gjson.Result) string {
		var parts []string
		switch {
		case value.Type == gjson.String:
			position++
			if text := f(position, value.Str); text != value.Str {
				quoted, _ := json.Marshal(text) // Any string can be encoded.
				return string(quoted)
			}
		case value.IsArray():
			for _, item := range value.Array() {
				parts = append(parts, walk(item))
			}
			return "[" + strings.Join(parts, ",") + "]"
		case value.IsObject():
			for key, member := range value.ForEach {
				parts = append(parts, key.Raw+":"+walk(member))
			}
			return "{" + strings.Join(parts, ",") + "}"
		}
		return value.Raw
	}
	return []byte(walk(gjson.ParseBytes(definition)))
}

// mentions finds the strings of a definition that name any of some series, by
// position. Only a kind knows which of its fields hold ids, so each string that
// could be one is replaced by a marker, to see whether that comes out of Reads.
func mentions(kind monitor.Kind, definition []byte, ids []string) map[int]string {
	wanted := map[string]bool{}
	for _, id := range ids {
		wanted[series.FoldID(id)] = true
	}
	candidates := map[int]string{}
	mapTexts(definition, func(position int, text string) string {
		if wanted[series.FoldID(text)] {
			candidates[position] = text
		}
		return text
	})
	found := map[int]string{}
	if !probe(kind, definition, candidates, found) {
		// Some are no free text, as when a series is called 2020-01-01.
		for position, text := range candidates {
			probe(kind, definition, map[int]string{position: text}, found)
		}
	}
	return found
}

// probe adds to found the candidates that are ids, and reports whether the
// definition could be decoded with markers in their places.
func probe(kind monitor.Kind, definition []byte, candidates, found map[int]string) bool {
	positions := map[string]int{}
	marked := mapTexts(definition, func(position int, text string) string {
		if _, ok := candidates[position]; ok {
			text = fmt.Sprint("\x01", position)
			positions[text] = position
		}
		return text
	})
	d := kind.New()
	if json.Unmarshal(marked, d) != nil {
		return false
	}
	for _, in := range d.Reads() {
		for _, id := range []string{in.Series, in.Minus} {
			if position, ok := positions[id]; ok {
				found[position] = candidates[position]
			}
		}
	}
	return true
}

// respell returns a definition with other ids in place of some.
func respell(kind monitor.Kind, definition []byte, ids []string, other func(id string) string) []byte {
	found := mentions(kind, definition, ids)
	return mapTexts(definition, func(position int, text string) string {
		if _, ok := found[position]; ok {
			return other(text)
		}
		return text
	})
}

// withFormerIDs decodes a definition with the ids by which it knows its series.
func withFormerIDs(kind monitor.Kind, definition []byte, renamed monitor.Renamings) (monitor.Definition, error) {
	ids := make([]string, len(renamed))
	for i, r := range renamed {
		ids[i] = r.Series
	}
	d := kind.New()
	return d, json.Unmarshal(respell(kind, definition, ids, renamed.Known), d)
}

// checkFormerIDs refuses a definition that names a series by an id which it also
// keeps for another, since it would read that other.
func checkFormerIDs(kind monitor.Kind, definition []byte, renamed monitor.Renamings) error {
	var taken []string
	for _, r := range renamed {
		isCurrent := func(other monitor.Renaming) bool { return series.FoldID(other.Series) == series.FoldID(r.Was) }
		if !slices.ContainsFunc(renamed, isCurrent) {
			taken = append(taken, r.Was)
		}
	}
	if taken == nil {
		return nil
	}
	for _, id := range mentions(kind, definition, taken) {
		return fault.Invalidf(renamedField, "the definition names the series %q, but also keeps that id for %q: write the new id, or to read both, remove the entry and give the inputs names", id, renamed.Current(id))
	}
	return nil
}

// withRenamings returns a definition with its list of renamings replaced.
func withRenamings(definition []byte, renamed monitor.Renamings) []byte {
	var members []string
	for key, member := range gjson.ParseBytes(definition).ForEach {
		if key.Str != renamedField {
			members = append(members, key.Raw+":"+member.Raw)
		}
	}
	if len(renamed) > 0 {
		list, _ := json.Marshal(renamed) // It holds only strings.
		members = append(members, fmt.Sprintf("%q:%s", renamedField, list))
	}
	return []byte("{" + strings.Join(members, ",") + "}")
}

// withoutMembersOf returns a JSON object less the members that another has alike.
func withoutMembersOf(object, other []byte) []byte {
	others := gjson.ParseBytes(other).Map()
	var members []string
	for key, member := range gjson.ParseBytes(object).ForEach {
		if others[key.Str].Raw != member.Raw {
			members = append(members, key.Raw+":"+member.Raw)
		}
	}
	return []byte("{" + strings.Join(members, ",") + "}")
}
