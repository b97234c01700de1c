using System.CommandLine;
using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

internal sealed class PlanCommand(Command command)
{
    private readonly ScenarioOptions _scenarios = new(command);
    private readonly Option<string?> _budget = command.AddText(
        "--budget",
        "size",
        "The most memory for all caches together, such as 64GiB or '2000 objects'. By default, the scenario's total."
    );
    private readonly Option<string?> _diskBudget = command.AddText(
        "--disk-budget",
        "size",
        "The disk of all caches with 'storage: disk' together. Given only one budget, the other medium keeps its sizes."
    );
    private readonly Option<string?> _maxDiskWrites = command.AddText(
        WriteBound.Option,
        "size",
        "The most that all caches on disk together may write in a day, such as 2TB."
    );
    private readonly Option<string?> _targetHitRatio = command.AddText(
        "--target-hit-ratio",
        "share",
        "Find the least memory that reaches this hit ratio, such as 80%. With --budget, find the least disk."
    );
    private readonly Option<string?> _objective = command.AddText(
        "--objective",
        "latency|origin-requests|origin-bytes",
        "What to make least. By default latency, or origin-requests with a target."
    );
    private readonly Option<string[]> _pins = command.AddOption<string[]>(
        "--pin",
        "Keep placement, or a level's capacity, policy, admit or cooperation, as it is or at this value.",
        "path[=value]"
    );
    private readonly Option<string[]> _bounds = command.AddOption<string[]>(
        "--bound",
        "Keep each cache of a level between two sizes.",
        "level=min..max"
    );
    private readonly Option<bool> _force = command.AddOption<bool>(
        Evidence.Option,
        "Plan even if most of the log cannot be replayed, or too few requests are left to judge a plan."
    );
    private readonly Option<string?> _planFile = command.AddText(
        "--output",
        "file.yaml",
        "Write the plan as a scenario for run and serve."
    );
    private readonly EngineOptions _engines = new(command);
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command(
            "plan",
            "Find the best sizes, policies, placement and cooperation for a tree, within budgets of memory and disk."
        );
        command.SetAction(new PlanCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache plan scenario.yaml --trace access.log --budget 64GiB --output best.yaml",
            "hiercache plan --set levels.root.storage=disk --disk-budget 10GB --max-disk-writes 5GB",
            "hiercache plan --trace access.log --target-hit-ratio 80% --pin placement=lce --bound edge=1MiB.."
        );
    }

    private static OutputFile? OpenPlanFile(string? path, List<string> inputs)
    {
        if (path == "-")
            throw new BadInputException("--output needs a file. To print the plan, use --json and read 'scenario'");
        return path is null ? null : new OutputFile(path, inputs);
    }

    private static Capacity? ReadBudget(Value? given)
    {
        var capacity = given?.Capacity();
        if (capacity is { IsUnlimited: true } or { Unit: CapacityUnit.Share })
            throw given!.Error("give a size such as 64GiB, or a count such as '2000 objects'");
        return capacity;
    }

    /// <summary>An interrupted search still gives the best design that it had found.</summary>
    private static void WriteBestSoFar(string yaml, OutputFile? file, string? path)
    {
        if (file is null)
            Console.Out.Write(yaml);
        else
            file.Commit(yaml);

        var where = file is null ? "above" : $"in {path}";
        Terminal.Say($"The search was cut short. The best design so far is {where}; its gain was not measured.");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var planPath = parsed.GetValue(_planFile);
        var inputs = _scenarios.Inputs(parsed, scenario).ToList();

        // The report must not overwrite the plan either.
        using var output = _outputs.Open(parsed, planPath is null ? inputs : [.. inputs, planPath]);
        using var planFile = OpenPlanFile(planPath, inputs);
        var request = ReadRequest(parsed) with { WithCurve = output.HasReport };

        var plan = await _engines.WithCellsAsync(parsed, SearchAsync, cancel);
        planFile?.Commit(plan.Scenario);
        output.Write(new PlanView(plan with { PresentIsBuiltIn = IsBuiltIn(parsed) }, planPath));

        async Task<PlanResult> SearchAsync(CellRunner runner, ProgressBar progress)
        {
            progress.SetStage("Reading the workload");
            var planner = new Planner(scenario, request, runner, cancel);
            try
            {
                return await planner.RunAsync();
            }
            catch (OperationCanceledException) when (cancel.IsCancellationRequested && planner.BestSoFar is { } best)
            {
                WriteBestSoFar(best, planFile, planPath);
                throw;
            }
        }
    }

    /// <summary>A file wins over a built-in scenario of the same name.</summary>
    private bool IsBuiltIn(ParseResult parsed) =>
        _scenarios.PathIn(parsed) is not { } path || (ScenarioText.BuiltInNames.Contains(path) && !File.Exists(path));

    private PlanRequest ReadRequest(ParseResult parsed)
    {
        var target = parsed.Given(_targetHitRatio);
        var objective = parsed.Given(_objective);
        var chosenObjective = objective?.Choice<Objective>();
        if (target is not null && chosenObjective == Objective.Latency)
            throw objective!.Error("a target is a hit ratio of requests (origin-requests) or of bytes (origin-bytes)");

        var defaultObjective = target is null ? Objective.Latency : Objective.OriginRequests;
        var targetHitRatio = target?.Share();
        var budget = ReadBudget(parsed.Given(_budget));
        var constraints = new Constraints(parsed.GetValue(_pins) ?? [], parsed.GetValue(_bounds) ?? []);
        return new PlanRequest(chosenObjective ?? defaultObjective, budget, targetHitRatio, constraints)
        {
            DiskBudget = ReadBudget(parsed.Given(_diskBudget)),
            MaxDiskWrites = parsed.Given(_maxDiskWrites)?.Bytes(min: 1),
            IsForced = parsed.GetValue(_force),
        };
    }
}
