using System.Text.Json;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Grains.Replay;

/// <summary>Turns scenarios, plans, results and errors into the messages that carry them, and back.</summary>
internal static class RunMessages
{
    public const string ReleaseMismatch = "the console and the silo are different releases of HierCache";
    public const string UpgradeStep =
        "Install the newer release on the console and on every silo, and restart the silos";

    public static RunSetup SetupFor(ReplayPlan plan, bool tapsMisses)
    {
        var (distinctBytes, warmupRequests, window, traits) = plan.Calibration;
        var scenario = WriteScenario(plan.Scenario);
        return new RunSetup(Protocol.Version, scenario, distinctBytes, warmupRequests, window, tapsMisses, traits);
    }

    public static ReplayPlan ToPlan(this RunSetup setup)
    {
        var calibration = new Calibration(setup.DistinctBytes, setup.WarmupRequests, setup.Window, setup.Traits);
        var scenario = ReadScenario(setup.Protocol, setup.Scenario);
        return new ReplayPlan(scenario, calibration);
    }

    /// <summary>Leaves out the trace's path, since a silo reads no files.</summary>
    public static string WriteScenario(Scenario scenario) =>
        scenario.Text.Set("workload.trace", (Node?)null, "").ToString();

    /// <summary>Reads a scenario that came over the network.</summary>
    public static Scenario ReadScenario(int protocol, string scenario)
    {
        if (protocol != Protocol.Version)
            throw Failure($"{ReleaseMismatch}, with protocols {protocol} and {Protocol.Version}. {UpgradeStep}");

        var text = ScenarioText.Parse(scenario);
        if (text.Root["workload"] is Mapping workload && workload["trace"] is not null)
            throw Failure("a silo reads no files: the console must send the trace's requests");
        return Scenario.Read(text);
    }

    public static RunStatus Done(RunResult result)
    {
        var json = JsonSerializer.Serialize(result, ResultJson.Default.RunResult);
        var done = RunStatus.Running with { State = RunState.Done, Outcome = json };
        return result.FromEmpty is var (hits, bytes) ? done with { FromEmpty = (hits, bytes) } : done;
    }

    public static RunStatus Ended(Exception error)
    {
        var cause = CauseOf(error);
        return RunStatus.Running with { State = cause.State, Outcome = cause.Message };
    }

    /// <summary>What an error means for a run.</summary>
    public static RunException CauseOf(Exception error) =>
        error switch
        {
            RunException known => known,
            BadInputException => new RunException(RunState.BadInput, error.Message),
            _ when SiloFailure.Is(error) => new RunException(RunState.Lost, "a silo stopped answering"),
            _ => Failure(error.Message),
        };

    /// <summary>Null while it runs. Throws the cause if it ended badly.</summary>
    public static RunResult? ResultIfEnded(this RunStatus status) =>
        status.State switch
        {
            RunState.Running => null,
            RunState.Done => ResultOf(status),
            RunState.BadInput => throw new BadInputException(status.Outcome!),
            _ => throw new RunException(status.State, status.Outcome!),
        };

    private static RunResult ResultOf(RunStatus done)
    {
        var result = JsonSerializer.Deserialize(done.Outcome!, ResultJson.Default.RunResult)!;
        return done.FromEmpty is var (hits, bytes) ? result with { FromEmpty = new HitRatios(hits, bytes) } : result;
    }

    private static RunException Failure(string message) => new(RunState.Failed, message);
}
