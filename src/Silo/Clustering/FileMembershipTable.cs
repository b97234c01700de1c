namespace HierCache.Silo.Clustering;

/// <summary>Orleans' membership table over a <see cref="SiloFile"/>. Versions serve as its entity tags.</summary>
internal sealed class FileMembershipTable(SiloFile file, SiloAddress self) : IMembershipTable, IDisposable
{
    private FileStream? _livenessLock;

    public async Task InitializeMembershipTable(bool tryInitTableVersion)
    {
        // The read comes first, since a damaged file is replaced only while no silo holds its lock.
        await file.ReadAsync();
        _livenessLock ??= file.TakeLivenessLock(self.ToParsableString());
    }

    public async Task<MembershipTableData> ReadAll()
    {
        var table = await file.ReadAsync();
        return ToTableData(table.Rows, table.Version);
    }

    public async Task<MembershipTableData> ReadRow(SiloAddress key)
    {
        var table = await file.ReadAsync();
        var address = key.ToParsableString();
        return ToTableData(table.Rows.FindAll(row => row.Address == address), table.Version);
    }

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        TryWriteAsync(entry, etag: null, tableVersion);

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        TryWriteAsync(entry, etag, tableVersion);

    public Task UpdateIAmAlive(MembershipEntry entry)
    {
        var address = entry.SiloAddress.ToParsableString();
        return file.UpdateAsync(table => table with { Rows = table.Rows.ConvertAll(StampIfOwn) });

        SiloRow StampIfOwn(SiloRow row) => row.Address == address ? row with { Alive = entry.IAmAliveTime } : row;
    }

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate)
    {
        return file.UpdateAsync(table => table with { Rows = table.Rows.FindAll(IsKept) });

        bool IsKept(SiloRow row) => row.Status != SiloStatus.Dead || row.Alive >= beforeDate;
    }

    public Task DeleteMembershipTableEntries(string clusterId) =>
        file.UpdateAsync(table => new SiloTable(table.Version + 1, []));

    public void Dispose() => _livenessLock?.Dispose();

    private static string EtagOf(int version) => version.ToString();

    private static MembershipTableData ToTableData(List<SiloRow> rows, int tableVersion)
    {
        var entries = rows.ConvertAll(row => Tuple.Create(ToEntry(row), EtagOf(row.Version)));
        return new MembershipTableData(entries, new TableVersion(tableVersion, EtagOf(tableVersion)));
    }

    private static MembershipEntry ToEntry(SiloRow row)
    {
        var votes = row.Suspectors.Select(vote => Tuple.Create(SiloAddress.FromParsableString(vote.Key), vote.Value));
        return new MembershipEntry
        {
            SiloAddress = SiloAddress.FromParsableString(row.Address),
            Status = row.Status,
            ProxyPort = row.GatewayPort,
            HostName = "localhost",
            SiloName = row.Name,
            StartTime = row.Started,
            IAmAliveTime = row.Alive,
            SuspectTimes = [.. votes],
        };
    }

    private static SiloRow ToRow(MembershipEntry entry, int version)
    {
        var votes = entry.SuspectTimes ?? [];
        var latestVotes = votes
            .GroupBy(vote => vote.Item1.ToParsableString(), vote => vote.Item2)
            .ToDictionary(times => times.Key, times => times.Max());
        return new SiloRow(
            entry.SiloAddress.ToParsableString(),
            entry.Status,
            entry.ProxyPort,
            entry.SiloName,
            entry.StartTime,
            entry.IAmAliveTime,
            latestVotes,
            version
        );
    }

    // A compare-and-swap on both the table's tag and the row's. A null tag expects no row.
    private async Task<bool> TryWriteAsync(MembershipEntry entry, string? etag, TableVersion version)
    {
        var address = entry.SiloAddress.ToParsableString();
        var isWritten = false;
        await file.UpdateAsync(table =>
        {
            var oldRow = table.Rows.Find(row => row.Address == address);
            var oldEtag = oldRow is null ? null : EtagOf(oldRow.Version);
            if (version.VersionEtag != EtagOf(table.Version) || etag != oldEtag)
                return table;

            isWritten = true;
            var otherRows = table.Rows.Where(row => row != oldRow);
            var newRow = ToRow(entry, (oldRow?.Version ?? 0) + 1);
            return new SiloTable(version.Version, [.. otherRows, newRow]);
        });
        return isWritten;
    }
}
