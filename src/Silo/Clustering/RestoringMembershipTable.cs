using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// Puts the list of silos back when its store has lost it, as a Redis does that restarts empty. Otherwise the running
/// silos would ignore the new list for its low version, and each newcomer would found a cluster of its own.
/// </summary>
/// <param name="store">The table in the store.</param>
/// <param name="raiseVersion">Raises the table's version to at least this, which its interface cannot.</param>
/// <param name="self">This silo.</param>
/// <param name="log">Where a loss is reported.</param>
internal sealed partial class RestoringMembershipTable(
    IMembershipTable store,
    Func<int, Task> raiseVersion,
    SiloAddress self,
    ILogger log
) : IMembershipTable
{
    private readonly Lock _gate = new();
    private MembershipTableData? _known;
    private MembershipTableData? _reportedLost;

    public async Task<MembershipTableData> ReadAll()
    {
        var known = _known;

        // A table with no version cannot be read.
        await raiseVersion(0);
        var table = await store.ReadAllAsync();
        if (known is not null && IsLost(known, table))
        {
            if (Interlocked.Exchange(ref _reportedLost, known) != known)
                LogLost(log, known.Members.Count(row => row.Item1.Status == SiloStatus.Active));
            table = await RestoreAsync(known);
        }

        lock (_gate)
        {
            if (_known is null || table.Version.Version >= _known.Version.Version)
                _known = table;
        }

        return table;
    }

    /// <summary>Orleans waits up to a minute after failed reads, and a newcomer must not find an empty list.</summary>
    public async Task CheckNowAsync()
    {
        try
        {
            if (_known is not null)
                await ReadAll();
        }
        catch (Exception error)
        {
            LogCheckFailed(log, error.Message);
        }
    }

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        RememberAsync(store.InsertRowAsync(entry, tableVersion));

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        RememberAsync(store.UpdateRowAsync(entry, etag, tableVersion));

    public Task InitializeMembershipTable(bool tryInitTableVersion) =>
        store.InitializeMembershipTableAsync(tryInitTableVersion);

    public Task<MembershipTableData> ReadRow(SiloAddress key) => store.ReadRowAsync(key);

    // The store fails on a row that it has lost.
    public async Task UpdateIAmAlive(MembershipEntry entry)
    {
        await ReadAll();
        await store.UpdateIAmAliveAsync(entry);
    }

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) =>
        store.CleanupDefunctSiloEntriesAsync(beforeDate);

    public Task DeleteMembershipTableEntries(string clusterId) => store.DeleteMembershipTableEntriesAsync(clusterId);

    [LoggerMessage(
        40,
        LogLevel.Warning,
        "the cluster's store has lost the list of silos, so this one puts back the {Silos} that it knows"
    )]
    private static partial void LogLost(ILogger log, int silos);

    [LoggerMessage(41, LogLevel.Warning, "cannot check the list of silos: {Detail}")]
    private static partial void LogCheckFailed(ILogger log, string detail);

    private bool IsLost(MembershipTableData known, MembershipTableData table) =>
        table.Version.Version < known.Version.Version
        || (known.TryGet(self)?.Item1.Status is SiloStatus.Active && table.TryGet(self) is null);

    private async Task<bool> RememberAsync(Task<bool> writing)
    {
        var isWritten = await writing;
        if (isWritten)
            await CheckNowAsync();
        return isWritten;
    }

    // Other silos do the same meanwhile, so a write may fail, and the table is read again after each. A silo's status
    // only ever rises, so the higher of two is the later.
    private async Task<MembershipTableData> RestoreAsync(MembershipTableData known)
    {
        while (true)
        {
            await raiseVersion(known.Version.Version);
            var table = await store.ReadAllAsync();
            var lost = known
                .Members.Select(row => row.Item1)
                .FirstOrDefault(entry =>
                    entry.Status > (table.TryGet(entry.SiloAddress)?.Item1.Status ?? SiloStatus.None)
                );
            if (lost is null)
                return table;

            if (table.TryGet(lost.SiloAddress) is { } row)
                await store.UpdateRowAsync(lost, row.Item2, table.Version.Next());
            else
                await store.InsertRowAsync(lost, table.Version.Next());
        }
    }
}
