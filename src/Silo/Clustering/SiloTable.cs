using System.Net;
using System.Text.Json;

namespace HierCache.Silo.Clustering;

/// <summary>The contents of <c>silos.json</c>. The names of these properties, and of a row's, are its format.</summary>
internal sealed record SiloTable(int Version, List<SiloRow> Rows)
{
    private static readonly JsonSerializerOptions Strict = new()
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>Throws a <see cref="JsonException"/> with the cause, unless every value can be used.</summary>
    public static SiloTable Parse(byte[] json)
    {
        if (json.Length == 0)
            throw new JsonException("it is empty");

        var table = JsonSerializer.Deserialize<SiloTable>(json, Strict)
            ?? throw new JsonException("it holds only null");
        table.Rows.ForEach(Check);
        if (table.Rows.DistinctBy(row => row.Address).Count() < table.Rows.Count)
            throw new JsonException("it lists a silo twice");
        return table;
    }

    private static void Check(SiloRow? row)
    {
        if (row is null)
            throw new JsonException("a row is null");
        if (!Enum.IsDefined(row.Status))
            throw new JsonException($"{row.Status} is not a silo's status");
        if (row.GatewayPort is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
            throw new JsonException($"{row.GatewayPort} is not a port");
        foreach (var address in row.Suspectors.Keys.Prepend(row.Address))
            CheckAddress(address);
    }

    private static void CheckAddress(string address)
    {
        try
        {
            SiloAddress.FromParsableString(address);
        }
        catch (Exception error) when (error is FormatException or OverflowException or ArgumentException)
        {
            throw new JsonException($"'{address}' is not a silo's address", error);
        }
    }
}

/// <summary>
/// One silo. <c>Alive</c> is its last heartbeat, and <c>Suspectors</c> has the time at which each other silo last voted
/// it dead.
/// </summary>
internal sealed record SiloRow(
    string Address,
    SiloStatus Status,
    int GatewayPort,
    string Name,
    DateTime Started,
    DateTime Alive,
    Dictionary<string, DateTime> Suspectors,
    int Version
);
