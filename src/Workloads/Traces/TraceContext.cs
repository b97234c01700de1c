using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>What the user said about a trace's form. Null leaves it to be recognised.</summary>
internal sealed record TraceOptions(
    string? Format = null,
    IReadOnlyDictionary<Columns.Field, string>? Columns = null,
    string? TimeFormat = null
);

/// <summary>What the files of one trace share while it is read: options, times, site names and the account of lines.</summary>
internal sealed class TraceContext(TraceOptions options)
{
    private readonly Dictionary<ulong, ushort> _siteIds = [];
    private readonly long[] _skipped = new long[Enum.GetValues<Skip>().Length];
    private (Skip Reason, string Text)? _example;

    public TraceOptions Options => options;

    public TimeParser Times { get; } = new(options.TimeFormat);

    public List<string> Sites { get; } = [];

    public long Lines { get; set; }

    public ushort SiteId(ReadOnlySpan<byte> name)
    {
        var hash = XxHash3.HashToUInt64(name);
        if (_siteIds.TryGetValue(hash, out var id))
            return id;
        if (Sites.Count > ushort.MaxValue)
            throw new BadInputException($"the edge column has more than {Sites.Count:N0} different values, the limit");
        Sites.Add(Encoding.UTF8.GetString(name[..Math.Min(name.Length, 256)]));
        return _siteIds[hash] = (ushort)(Sites.Count - 1);
    }

    public void Skipped(Skip reason, EntryReader file)
    {
        _skipped[(int)reason]++;

        // A line that could not be read matters more than one that the replay rules leave out.
        if (
            reason > Skip.Header
            && (_example is not { } shown || (reason >= Skip.Malformed && shown.Reason < Skip.Malformed))
        )
            _example = (reason, file.Describe());
    }

    public InputSummary Summarize(IEnumerable<string> warnings)
    {
        var reasons = Enum.GetValues<Skip>().Where(reason => _skipped[(int)reason] > 0).ToList();
        if (_example is { } example)
        {
            var bad = reasons.Where(reason => reason > Skip.Header).ToList();
            var counts = string.Join(", ", bad.Select(reason => $"{_skipped[(int)reason]:N0} {Explain(reason)}"));
            warnings = warnings.Prepend(
                $"skipped {bad.Sum(reason => _skipped[(int)reason]):N0} of {Lines:N0} lines ({counts}). The first {Explain(example.Reason)} is {example.Text}"
            );
        }

        return new InputSummary(
            Lines,
            reasons.ToDictionary(
                reason => JsonNamingPolicy.CamelCase.ConvertName(reason.ToString()),
                reason => _skipped[(int)reason]
            ),
            [.. warnings]
        );
    }

    private static string Explain(Skip reason) =>
        reason switch
        {
            Skip.Method => "with a method other than GET",
            Skip.Status => "with a status that is not cached",
            Skip.NoSize => "with no known size",
            Skip.Columns => "with the wrong number of columns",
            _ => "malformed",
        };
}
