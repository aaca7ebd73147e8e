package param

// Paging cuts a list that is whole unless it is asked for in pages.
type Paging struct {
	Offset int `query:"offset" minimum:"0" doc:"Rows to skip, in the order of their ids."`
	Limit  int `query:"limit" minimum:"1" doc:"Most rows to give. The default is all. A page with fewer is the last."`
}

// List is what a route takes that lists all things of one sort.
type List struct {
	Table
	Paging
}

// Cut returns the items of the page.
func Cut[T any](p Paging, items []T) []T {
	items = items[min(p.Offset, len(items)):]
	if p.Limit > 0 {
		items = items[:min(p.Limit, len(items))]
	}
	return items
}
