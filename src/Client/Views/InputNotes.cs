using HierCache.Client.Output;
using HierCache.Simulation.Results;

namespace HierCache.Client.Views;

/// <summary>Says how a trace was read, so that a wrong guess shows.</summary>
internal static class InputNotes
{
    /// <summary>Nothing for a synthetic workload.</summary>
    public static IEnumerable<Block> Of(InputResult? input)
    {
        if (input?.Format is null)
            yield break;

        var layers = input.Layers is null ? "" : $" (in {string.Join(", ", input.Layers)})";
        var fields = input.Fields?.Select(Describe) ?? [];
        var key = input.SampleKey is null ? "" : $" A sample key is '{input.SampleKey}'.";
        yield return new Paragraph(
            $"Read as {input.Format}{layers}: {string.Join(", ", fields)}.{key} {Origins(input)}{Edges(input)}."
        );
    }

    private static string Describe(KeyValuePair<string, string> field) =>
        field.Key == field.Value ? field.Key : $"{field.Key}={field.Value}";

    private static string Origins(InputResult input)
    {
        var clients = input.Clients is { } count ? Counted(count, "client") : "No clients are logged";
        return input.Sites is { } sites ? $"{clients}, {Counted(sites, "site")}" : clients;
    }

    private static string Counted(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    private static string Edges(InputResult input) =>
        input.Assign switch
        {
            null => "",
            "edge" => "; edges assigned by logged site",
            "random" => "; edges assigned at random",
            "round-robin" => "; edges assigned in turn",
            var other => $"; edges assigned by {other}",
        };
}
