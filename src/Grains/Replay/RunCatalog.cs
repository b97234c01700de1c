namespace HierCache.Grains.Replay;

/// <summary>
/// The runs that have caches on this silo. A scenario is fetched and parsed once here, not once for each of thousands
/// of caches.
/// </summary>
internal sealed class RunCatalog(IGrainFactory grains)
{
    private readonly Dictionary<string, (Task<Run> Run, int Users)> _runs = [];

    /// <summary>Every call needs a <see cref="Leave"/>, even if it fails.</summary>
    public Task<Run> Join(string id)
    {
        lock (_runs)
        {
            var (run, users) = _runs.GetValueOrDefault(id);
            run ??= Task.Run(() => FetchAsync(id));
            _runs[id] = (run, users + 1);
            return run;
        }
    }

    public void Leave(string id)
    {
        lock (_runs)
        {
            if (!_runs.TryGetValue(id, out var entry))
                return;

            if (entry.Users > 1)
                _runs[id] = (entry.Run, entry.Users - 1);
            else
                _runs.Remove(id);
        }
    }

    private async Task<Run> FetchAsync(string id)
    {
        var setup = await grains.GetGrain<IClientGrain>(id).GetSetup();
        return Run.Of(id, setup);
    }
}
