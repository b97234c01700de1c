using System.Text.Json;
using HierCache.Client.Output;
using HierCache.Proxy.Diagnostics;

namespace HierCache.Client.Views;

/// <summary>The result of <c>explain</c>.</summary>
internal sealed class ExplanationView(Explanation explanation) : IView
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    public IEnumerable<string> Warnings =>
        explanation.Unreached.Select(silo =>
            $"silo {silo} does not answer or is of another release, so its caches are not listed"
        );

    public string ToJson() => JsonSerializer.Serialize(explanation, Json);

    public IEnumerable<object?[]> ToCsv()
    {
        yield return ["cache", "silo", "variant", "status", "size", "age", "lifetime", "fresh"];
        foreach (var copy in explanation.Copies)
            yield return
            [
                copy.Cache,
                copy.Silo,
                copy.Variant,
                copy.Status,
                copy.Size,
                copy.Age,
                copy.Lifetime,
                copy.Fresh,
            ];
    }

    public IEnumerable<Block> ToBlocks()
    {
        yield return new Headline(Verdict());
        if (explanation.Route is not null)
            yield return new Paragraph($"Route:  {explanation.Route}");
        yield return new Paragraph($"Key:    {explanation.Key}");
        yield return new Paragraph($"Origin: {explanation.Origin ?? "none"}");
        if (explanation.Copies.SelectMany(copy => copy.Tags).Distinct().ToList() is [_, ..] tags)
            yield return new Paragraph($"Tags:   {string.Join(", ", tags)}");
        if (explanation.Copies.Count > 0)
            yield return CopyTable();
        if (explanation.Copies.Any(copy => !copy.ServesCookies))
            yield return new Paragraph(
                "A copy with neither public nor a lifetime from the origin is not given to requests that have "
                    + "a cookie, unless their route removes it or keys on it."
            );
        if (explanation.NotStored.Count == 0)
            yield break;

        yield return new Heading("Lately not stored");
        foreach (var refusal in explanation.NotStored)
            yield return new Paragraph(Describe(refusal));
    }

    public IEnumerable<Block> ToReportBlocks() => [];

    private static string CachesOf(IEnumerable<ExplainedCopy> copies) =>
        string.Join(", ", copies.Select(copy => copy.Cache).Distinct());

    private static string Describe(ExplainedRefusal refusal)
    {
        var status = refusal.Status is { } code ? $", status {code}" : "";
        return $"{refusal.SecondsAgo:N0} s ago on silo {refusal.Silo}{status}: {refusal.Detail} ({refusal.Reason}).";
    }

    private static string LifetimeOf(ExplainedCopy copy) =>
        copy is { LifetimeIsStated: false, Lifetime: > 0 } ? $"{copy.Lifetime:N0} s, guessed" : $"{copy.Lifetime:N0} s";

    private string Verdict()
    {
        var fresh = explanation.Copies.Where(copy => copy.Fresh).ToList();
        if (fresh.Count > 0)
            return $"Cached and fresh in {CachesOf(fresh)}.";
        if (explanation.Copies.Count > 0)
            return $"Cached but stale in {CachesOf(explanation.Copies)}, so the next request goes to the origin.";
        if (explanation.NotStored.Count > 0)
            return $"Not cached: {explanation.NotStored[0].Detail}.";
        if (explanation.Origin is null)
            return "Not cached: no silo serves this host.";
        return "Not cached: nobody has asked for it under this host and path, or it was evicted or purged.";
    }

    private Table CopyTable()
    {
        var table = new TableBuilder<ExplainedCopy>(explanation.Copies);
        table.AddText("Cache", copy => copy.Cache);
        table.AddText("Silo", copy => copy.Silo);
        table.AddText("Variant", copy => copy.Variant);
        table.AddText("State", copy => copy.Fresh ? "fresh" : "stale");
        table.AddNumber("Status", copy => $"{copy.Status}");
        table.AddNumber("Size", copy => Format.Bytes(copy.Size));
        table.AddNumber("Age", copy => $"{copy.Age:N0} s");
        table.AddNumber("Lifetime", LifetimeOf);
        return table.Build();
    }
}
