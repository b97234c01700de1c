using System.Net;
using Orleans.Messaging;

namespace HierCache.Silo.Clustering;

/// <summary>Orleans' membership table over a <see cref="SiloFile"/>. Versions serve as its entity tags.</summary>
internal sealed class FileMembershipTable(SiloFile file, SiloAddress self) : IMembershipTable, IDisposable
{
    private readonly FileStream _alive = file.HoldAlive(self.ToParsableString());

    public Task InitializeMembershipTable(bool tryInitTableVersion) => ReadAll();

    public async Task<MembershipTableData> ReadAll() => ToData(await file.ChangeAsync(table => table), _ => true);

    public async Task<MembershipTableData> ReadRow(SiloAddress key) =>
        ToData(await file.ChangeAsync(table => table), row => row.Address == key.ToParsableString());

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        WriteAsync(entry, etag: null, tableVersion);

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        WriteAsync(entry, etag, tableVersion);

    public Task UpdateIAmAlive(MembershipEntry entry) =>
        file.ChangeAsync(table =>
            table with
            {
                Rows = table.Rows.ConvertAll(row =>
                    row.Address == entry.SiloAddress.ToParsableString() ? row with { Alive = entry.IAmAliveTime } : row
                ),
            }
        );

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) =>
        file.ChangeAsync(table =>
            table with
            {
                Rows = table.Rows.FindAll(row => row.Status != SiloStatus.Dead || row.Alive >= beforeDate),
            }
        );

    public Task DeleteMembershipTableEntries(string clusterId) =>
        file.ChangeAsync(table => new SiloTable(table.Version + 1, []));

    public void Dispose() => _alive.Dispose();

    private static MembershipTableData ToData(SiloTable table, Func<SiloRow, bool> wanted) =>
        new(
            [
                .. table
                    .Rows.Where(wanted)
                    .Select(row =>
                        Tuple.Create(
                            new MembershipEntry
                            {
                                SiloAddress = SiloAddress.FromParsableString(row.Address),
                                Status = row.Status,
                                ProxyPort = row.GatewayPort,
                                HostName = "localhost",
                                SiloName = row.Name,
                                StartTime = row.Started,
                                IAmAliveTime = row.Alive,
                                SuspectTimes =
                                [
                                    .. row.Suspectors.Select(vote =>
                                        Tuple.Create(SiloAddress.FromParsableString(vote.Key), vote.Value)
                                    ),
                                ],
                            },
                            $"{row.Version}"
                        )
                    ),
            ],
            new TableVersion(table.Version, $"{table.Version}")
        );

    private async Task<bool> WriteAsync(MembershipEntry entry, string? etag, TableVersion version)
    {
        var address = entry.SiloAddress.ToParsableString();
        var written = false;
        await file.ChangeAsync(table =>
        {
            var old = table.Rows.Find(row => row.Address == address);
            if (version.VersionEtag != $"{table.Version}" || etag != old?.Version.ToString())
                return table;
            written = true;
            var votes = (entry.SuspectTimes ?? [])
                .GroupBy(vote => vote.Item1.ToParsableString())
                .ToDictionary(same => same.Key, same => same.Max(vote => vote.Item2));
            return new SiloTable(
                version.Version,
                [
                    .. table.Rows.Where(row => row != old),
                    new SiloRow(
                        address,
                        entry.Status,
                        entry.ProxyPort,
                        entry.SiloName,
                        entry.StartTime,
                        entry.IAmAliveTime,
                        votes,
                        (old?.Version ?? 0) + 1
                    ),
                ]
            );
        });
        return written;
    }
}

/// <summary>The gateways of this machine's cluster; without one, the gateway of a silo that stands alone.</summary>
internal sealed class LocalGateways(SiloFile file, int? port) : IGatewayListProvider
{
    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(1);

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    public async Task<IList<Uri>> GetGateways()
    {
        var rows =
            port is null && file.Exists
                ? (await file.ChangeAsync(table => table)).Rows.FindAll(row => row.Status == SiloStatus.Active)
                : [];
        return rows.Count == 0
            ? [new IPEndPoint(IPAddress.Loopback, port ?? Commands.SiloOptions.DefaultGatewayPort).ToGatewayUri()]
            : rows.ConvertAll(row =>
                new IPEndPoint(
                    SiloAddress.FromParsableString(row.Address).Endpoint.Address,
                    row.GatewayPort
                ).ToGatewayUri()
            );
    }
}
