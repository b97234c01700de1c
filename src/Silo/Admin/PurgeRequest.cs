namespace HierCache.Silo.Admin;

/// <summary>The body of <c>POST /api/purge</c>.</summary>
internal sealed record PurgeRequest(string? Url, bool Prefix);
