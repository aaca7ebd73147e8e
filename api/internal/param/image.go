package param

// Image is what every chart takes.
type Image struct {
	Format string `query:"format" enum:"svg,png" default:"svg"`
	Title  string `query:"title" maxLength:"300" doc:"Replaces the title."`
	Known
}

// HistoryImage is what a chart over dates takes.
type HistoryImage struct {
	Image
	Dates
	Shade string `query:"shade" doc:"Id of a series of 0 and 1, such as a recession indicator. Its periods of 1 are shaded."`
}
