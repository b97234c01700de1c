using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Clusters;
using HierCache.Client.Output;
using HierCache.Grains.Sweeps;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Commands;

/// <summary>Where replays run: on an embedded silo, on a cluster, or with no silo.</summary>
internal sealed class EngineOptions(Command command)
{
    private readonly Option<bool> _inProcess = command.AddOption<bool>(
        "--in-process",
        "Replay with no silo. It starts faster, and the counts are the same."
    );
    private readonly ClusterOptions _cluster = new(command, "Replay on a running cluster, not on an embedded silo.");

    /// <summary>Does work that replays many cells, under a progress bar.</summary>
    public Task<T> WithCellsAsync<T>(
        ParseResult parsed,
        Func<CellRunner, ProgressBar, Task<T>> work,
        CancellationToken cancel
    ) =>
        ProgressBar.ShowAsync(async progress =>
        {
            await using var session = await OpenAsync(parsed, cancel);
            var runner = await CreateRunnerAsync(session, cancel);
            runner.Progress = (finished, total) =>
                progress.SetStage($"{finished:N0} of {total:N0} replays", (double)finished / total);
            return await work(runner, progress);
        });

    /// <summary>Starts an embedded silo or connects to a cluster. Returns null for <c>--in-process</c>.</summary>
    public async Task<GrainSession?> OpenAsync(ParseResult parsed, CancellationToken cancel)
    {
        var inProcess = parsed.GetValue(_inProcess);
        var onCluster = _cluster.IsGiven(parsed);
        if (inProcess && onCluster)
            throw new BadInputException("give --in-process or --cluster, not both");

        if (inProcess)
            return null;
        if (onCluster)
            return await GrainSession.ConnectAsync(_cluster.Read(parsed), cancel);
        return await GrainSession.EmbedAsync(cancel);
    }

    private static async Task<CellRunner> CreateRunnerAsync(GrainSession? session, CancellationToken cancel)
    {
        if (session is null)
            return new CellRunner(Environment.ProcessorCount);
        return await GrainCellRunner.CreateAsync(session.Grains, session.Recovery, cancel);
    }
}
