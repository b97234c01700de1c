namespace HierCache.Workloads.Traces;

/// <summary>A logged request as text. Text is slow to make, so an entry has it only where something reads it.</summary>
/// <param name="Host">Empty if the log does not show it.</param>
/// <param name="Target">The path and query.</param>
/// <param name="Headers">
/// The values of <see cref="ITraceRoutes.Headers"/>: empty where the request had none, and null where the log does not
/// show it.
/// </param>
internal sealed record LoggedRequest(string Host, string Target, string?[] Headers)
{
    // Caddy writes this in place of cookies and credentials.
    private static ReadOnlySpan<byte> Redacted => "REDACTED"u8;

    public static string? HeaderValue(ReadOnlySpan<byte> logged)
    {
        if (logged.SequenceEqual(Redacted))
            return null;
        return LogText.IsAbsent(logged) ? "" : LogText.Decode(logged);
    }
}
