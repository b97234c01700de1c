using System.IO.Compression;
using System.Text;

namespace HierCache.Tests.Workloads;

internal sealed record Row(string Client, DateTime Time, string Method, string Path, string Query, int Status, int Size)
{
    public string Url => Query == "" ? Path : $"{Path}?{Query}";

    public string QueryOrDash => Query == "" ? "-" : Query;

    public long Epoch => new DateTimeOffset(Time).ToUnixTimeSeconds();
}

/// <summary>One small made-up log. It crosses midnight, and has lines that a replay must skip.</summary>
internal static class SampleLog
{
    public static readonly Row[] Rows = MakeRows();

    /// <summary>The row as a line of the Common log.</summary>
    public static string Common(Row row)
    {
        var time = $"{row.Time.AddHours(-4):dd/MMM/yyyy:HH:mm:ss} -0400";
        var size = row.Size == 0 ? "-" : row.Size.ToString();
        return $"{row.Client} - - [{time}] \"{row.Method} {row.Url} HTTP/1.1\" {row.Status} {size}";
    }

    public static string Lines(Func<Row, string> write, Range? part = null) =>
        string.Concat(Rows[part ?? ..].Select(row => write(row) + "\n"));

    public static byte[] Gzip(string text)
    {
        var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
            stream.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }

    public static byte[] Zstd(string text)
    {
        using var compressor = new ZstdSharp.Compressor();
        return compressor.Wrap(Encoding.UTF8.GetBytes(text)).ToArray();
    }

    private static Row[] MakeRows()
    {
        var random = new Random(1);
        var start = new DateTime(2024, 3, 13, 23, 58, 0, DateTimeKind.Utc);
        int[] statuses = [200, 200, 200, 304, 404];
        var rows = new Row[300];
        for (var index = 0; index < rows.Length; index++)
        {
            var item = random.Next(random.Next(1, 40));
            var status = index == 0 ? 200 : statuses[random.Next(statuses.Length)];
            var client = "192.0.2." + random.Next(20);
            var time = start.AddSeconds(index * 2 / 3);
            var method = index % 50 == 49 ? "POST" : "GET";
            var path = "/café/" + (item / 2);
            var query = item % 2 == 0 ? "" : "a=1,2";
            var size = status == 304 ? 0 : 900 + (100 * item);
            rows[index] = new Row(client, time, method, path, query, status, size);
        }

        return rows;
    }
}
