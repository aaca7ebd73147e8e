package param

// Image is what every figure takes.
type Image struct {
	Format string `query:"format" enum:"svg,png,pdf,json,csv,csv-r,csv-decimal-comma,xlsx" default:"svg" doc:"json is the description that the page draws. xlsx has all its numbers as they are shown, and csv those of its first drawing."`
	Title  string `query:"title" maxLength:"300" doc:"Replaces the title."`
	Known
	Address
}

// HistoryImage is what a figure over dates takes.
type HistoryImage struct {
	Image
	Dates
	Shade string `query:"shade" doc:"Id of a series of 0 and 1, such as a recession indicator. Its periods of 1 are shaded."`
}
