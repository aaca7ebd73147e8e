package api

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"
)

// refuseLongBodies goes by the stated length, where huma would first read as
// much as the limit allows.
func (s *server) refuseLongBodies(ctx huma.Context, next func(huma.Context)) {
	limit := ctx.Operation().MaxBodyBytes
	if length, _ := strconv.ParseInt(ctx.Header("Content-Length"), 10, 64); limit <= 0 || length <= limit {
		next(ctx)
		return
	}
	detail := fmt.Sprintf("the body is too large: send at most %d MiB at a time", limit>>20)
	_ = huma.WriteErr(s.api, ctx, http.StatusRequestEntityTooLarge, detail) // Only a vanished caller can make this fail.
}
