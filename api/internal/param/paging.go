package param

import "slices"

// Paging cuts a list that is whole unless it is asked for in pages.
type Paging struct {
	After  string `query:"after" pattern:"^[^\\x00\\x{FFFD}]*$" doc:"Only those whose id comes after this, the last of the page before. Unlike offset, it pages steadily while the list changes."`
	Offset int    `query:"offset" minimum:"0" doc:"Rows to skip, in the order of their ids."`
	Limit  int    `query:"limit" minimum:"1" doc:"Most rows to give. The default is all. A page with fewer is the last."`
}

// List is what a route takes that lists all things of one sort.
type List struct {
	Table
	Paging
}

// Cut returns the page of items that are in the order of their ids, which it may overwrite.
func Cut[T any](p Paging, items []T, idOf func(T) string) []T {
	items = slices.DeleteFunc(items, func(item T) bool { return idOf(item) <= p.After })
	return window(items, p.Offset, p.Limit)
}

// window takes a limit of zero for none.
func window[T any](items []T, offset, limit int) []T {
	items = items[min(offset, len(items)):]
	if limit > 0 {
		items = items[:min(limit, len(items))]
	}
	return items
}
