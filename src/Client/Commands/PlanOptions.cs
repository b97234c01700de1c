using System.CommandLine;
using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

/// <summary>The options that <c>plan</c> and <c>advise</c> share.</summary>
internal sealed class PlanOptions(Command command, string defaultObjective)
{
    public Option<string?> Budget { get; } =
        command.AddText(
            "--budget",
            "size",
            "The most memory for all caches together, such as 64GiB or '2000 objects'. By default, what they have."
        );

    public Option<string?> DiskBudget { get; } =
        command.AddText(
            "--disk-budget",
            "size",
            "The disk of all caches with 'storage: disk' together. Given one budget, the other medium stays as it is."
        );

    public Option<string?> MaxDiskWrites { get; } =
        command.AddText(
            WriteBound.Option,
            "size",
            "The most that all caches on disk together may write in a day, such as 2TB."
        );

    public Option<string?> Objective { get; } =
        command.AddText(
            "--objective",
            "latency|origin-requests|origin-bytes",
            $"What to make least. By default {defaultObjective}."
        );

    public Option<string[]> Pins { get; } =
        command.AddOption<string[]>(
            "--pin",
            "Keep placement, or a level's capacity, policy, admit or cooperation, as it is or at this value.",
            "path[=value]"
        );

    public Option<string[]> Bounds { get; } =
        command.AddOption<string[]>("--bound", "Keep each cache of a level between two sizes.", "level=min..max");

    public Option<string?> Output { get; } = AddOutput(command);

    public OutputFile? OpenOutput(ParseResult parsed, IEnumerable<string> inputs)
    {
        var path = parsed.GetValue(Output);
        if (path == "-")
            throw new BadInputException("--output needs a file. To print the plan, use --json and read 'scenario'");
        return path is null ? null : new OutputFile(path, inputs);
    }

    private static Option<string?> AddOutput(Command command)
    {
        var output = command.AddText("--output", "file.yaml", "Write the best design as a scenario for run and serve.");
        output.Aliases.Add("-o");
        return output;
    }
}
