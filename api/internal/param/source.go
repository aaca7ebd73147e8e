package param

// SourceID is the source in a path.
type SourceID struct {
	ID string `path:"id" doc:"Id of the source."`
}
