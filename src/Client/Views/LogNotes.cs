using HierCache.Client.Output;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>Says how far a hit ratio that comes from an access log can be trusted.</summary>
internal static class LogNotes
{
    private const double SmallGap = 0.01;

    /// <summary>The logged hit ratio beside a replay's, and what a gap means.</summary>
    public static IEnumerable<Block> OfReplay(InputResult? input, double hitRatio)
    {
        if (input?.LoggedHitRatio is { } logged)
            yield return new Paragraph($"{Logged(logged)} {ExplainGap(input, hitRatio - logged)}");
        foreach (var block in OfLifetimes(input))
            yield return block;
    }

    public static IEnumerable<Block> OfLog(InputResult input) =>
        input.LoggedHitRatio is { } logged
            ? OfLifetimes(input).Prepend(new Paragraph(Logged(logged)))
            : OfLifetimes(input);

    public static IEnumerable<Block> OfLifetimes(InputResult? input)
    {
        if (input?.WithoutLifetime is not (> SmallGap and var share))
            yield break;

        var lacking = share == 1 ? "no lifetimes" : $"no lifetime for {Format.Percent(share)} of its requests";
        yield return new Paragraph(
            $"The log shows {lacking}, so these hit ratios are an upper bound: such copies never expire here. "
                + "A route's ttl supplies them, as in --set 'http.routes=[{ ttl: 10min }]' for a replay."
        );
    }

    private static string Logged(double hitRatio) => $"The cache that wrote the log hit {Format.Percent(hitRatio)}.";

    private static string ExplainGap(InputResult input, double gap)
    {
        if (Math.Abs(gap) <= SmallGap)
            return "This tree is within a point of it.";

        var points = $"{100 * Math.Abs(gap):0.0} points";
        if (gap < 0)
        {
            return $"This tree is {points} lower. That cache was larger, had fewer edges, "
                + "or was warm when the log began: "
                + "--set warmup=25% leaves the cold start out.";
        }

        if (input.WithoutLifetime <= SmallGap)
            return $"This tree is {points} higher. That is its gain, unless the log leaves out variants or purges.";
        var expired =
            input.LoggedExpiredRatio > 0
                ? $" ({Format.Percent(input.LoggedExpiredRatio.Value)} were logged as expired)"
                : "";
        return $"This tree is {points} higher. That is not all gain: the real copies expired{expired}, "
            + "and may have varied or been purged.";
    }
}
