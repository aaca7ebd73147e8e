package api

import (
	"context"
	"net/http"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/intake"
)

func (s *server) seriesManagementRoutes() {
	route(s, operation(http.MethodPost, "/v1/series/{id}/rename", "Series", "rename-series", "Give a series another id, which its monitors and source follow"), s.renameSeries)
	route(s, operation(http.MethodDelete, "/v1/series", "Series", "delete-matching-series", "Delete all series that fit a pattern, with all their vintages"), s.deleteMatching)
}

type renameRequest struct {
	param.SeriesID
	To string `query:"to" required:"true" doc:"The new id."`
	param.Trial
	param.Waiting
}

type renaming struct {
	ID       string   `json:"id"`
	Was      string   `json:"was"`
	Monitors []string `json:"monitors" nullable:"false" doc:"The monitors whose definitions have followed."`
	Sources  []string `json:"sources" nullable:"false" doc:"The source that now writes to the new id."`
	Warnings []string `json:"warnings" nullable:"false"`
	DryRun   bool     `json:"dry_run"`
}

type renameReply struct {
	Status int
	Body   renaming
}

func (s *server) renameSeries(ctx context.Context, in *renameRequest) (*renameReply, error) {
	done, err := s.intake.Rename(ctx, in.ID, in.To, in.DryRun)
	if err != nil {
		return nil, err
	}
	return &renameReply{s.await(ctx, in.Waiting, done.Ticket, http.StatusOK), renaming{
		ID: done.New, Was: done.Old, Monitors: listOf(done.Monitors), Sources: listOf(done.Sources), Warnings: listOf(done.Warnings), DryRun: in.DryRun,
	}}, nil
}

type deleteMatchingRequest struct {
	Match  string `query:"match" required:"true" doc:"Pattern with * and ? that ids must fit."`
	Expect int    `query:"expect" minimum:"1" doc:"Deletes nothing unless exactly this many series fit. A pattern of only wildcards needs it."`
	param.Forced
	param.Trial
}

type deletion struct {
	Series   []string `json:"series" nullable:"false" doc:"Ids of the series that fit."`
	Values   int      `json:"values" doc:"How many values they have now."`
	Monitors []string `json:"monitors" nullable:"false" doc:"The monitors that read any of them."`
	Sources  []string `json:"sources" nullable:"false" doc:"The sources that write any of them."`
	Warnings []string `json:"warnings" nullable:"false"`
	DryRun   bool     `json:"dry_run"`
}

type deletionReply struct{ Body deletion }

func (s *server) deleteMatching(ctx context.Context, in *deleteMatchingRequest) (*deletionReply, error) {
	done, err := s.intake.DeleteMatching(ctx, intake.Purge{Pattern: in.Match, Expect: in.Expect, Force: in.Force, DryRun: in.DryRun})
	if err != nil {
		return nil, err
	}
	return &deletionReply{deletion{
		Series: listOf(done.Series), Values: done.Values, Monitors: listOf(done.Readers), Sources: listOf(done.Sources), Warnings: listOf(done.Warnings), DryRun: in.DryRun,
	}}, nil
}
