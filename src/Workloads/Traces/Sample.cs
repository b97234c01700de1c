using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>The first lines of a file, by which its format is recognised. <c>Insist</c> is set when the user named the format.</summary>
internal sealed record Sample(IReadOnlyList<byte[]> Lines, TraceContext Context, bool Insist)
{
    /// <summary>The lines that are neither blank nor comments.</summary>
    public List<byte[]> Rows { get; } = [.. Lines.Where(line => Values.Trim(line) is not ([] or [(byte)'#', ..]))];

    /// <summary>The parser of a format with fixed fields, if it can read at least that share of the rows, and at least one.</summary>
    public LineParser? IfLinesFit(Func<TraceContext, LineParser> create, double share)
    {
        if (Context.Options.Columns is not null)
            return Insist
                ? throw new BadInputException(
                    $"the format {Context.Options.Format} has fixed fields, so --columns does not apply"
                )
                : null;

        var trial = create(new TraceContext(Context.Options));
        var entry = default(Entry);
        var needed = Math.Max(1, (int)Math.Ceiling(share * Rows.Count));
        return
            Insist
            || Rows.Where(row => trial.Parse(row, ref entry) is Skip.None or Skip.Method).Take(needed).Count() == needed
            ? create(Context)
            : null;
    }

    public BadInputException Refuse(string cause) =>
        new($"{cause}. The file begins:" + string.Concat(Rows.Take(4).Select(row => $"\n  {Values.Excerpt(row)}")));
}
