using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace HierCache.Tests.Workloads;

internal sealed record Row(string Client, DateTime Time, string Method, string Path, string Query, int Status, int Size)
{
    public string Url => Query == "" ? Path : $"{Path}?{Query}";

    public long Epoch => new DateTimeOffset(Time).ToUnixTimeSeconds();
}

/// <summary>One small made-up log, written in every form that users bring.</summary>
internal static class SampleLog
{
    public static readonly Row[] Rows = Make();

    public static readonly Dictionary<string, Func<string>> Forms = new()
    {
        ["common"] = () => Lines(Common),
        ["combined with extra fields"] = () =>
            Lines(row => $"{Common(row)} \"http://ref.example/\" \"Agent [1] \\\" 200 5\" rt=0.2"),
        ["virtual host"] = () => Lines(row => $"www.example:443 {Common(row)}"),
        ["syslog prefix"] = () => Lines(row => $"Mar 13 10:00:00 web nginx[7]: {Common(row)}"),
        ["iso time in brackets"] = () =>
            Lines(row =>
                $"{row.Client} - some user [{row.Time.AddHours(2):s}+02:00] \"{row.Method} {row.Url}\" {row.Status} {row.Size}"
            ),
        ["squid"] = () =>
            Lines(row =>
                $"{row.Epoch}.000     12 {row.Client} TCP_MISS/{row.Status} {row.Size} {row.Method} http://www.example{row.Url} - HIER_NONE/- text/html"
            ),
        ["iis whose fields change"] = () =>
            "#Software: IIS\n#Fields: date time c-ip cs-method cs-uri-stem cs-uri-query sc-status sc-bytes\n"
            + Lines(
                row =>
                    $"{row.Time:yyyy-MM-dd HH:mm:ss} {row.Client} {row.Method} {row.Path} {Dash(row.Query)} {row.Status} {row.Size}",
                ..100
            )
            + "#Fields: sc-bytes sc-status cs-uri-query cs-uri-stem cs-method c-ip time date\n"
            + Lines(
                row =>
                    $"{row.Size} {row.Status} {Dash(row.Query)} {row.Path} {row.Method} {row.Client} {row.Time:HH:mm:ss yyyy-MM-dd}",
                100..
            ),
        ["cloudfront"] = () =>
            "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(User-Agent) cs-uri-query\n"
            + Lines(row =>
                $"{row.Time:yyyy-MM-dd\tHH:mm:ss}\tLAX1\t{row.Size}\t{row.Client}\t{row.Method}\td1.example\t{row.Path}\t{row.Status}\tAn Agent\t{Dash(row.Query)}"
            ),
        ["caddy"] = () =>
            "{\"level\":\"info\",\"msg\":\"started\"}\n"
            + Lines(row =>
                JsonSerializer.Serialize(
                    new
                    {
                        ts = row.Epoch + 0.0,
                        request = new
                        {
                            remote_ip = row.Client,
                            method = row.Method,
                            host = "www.example",
                            uri = row.Url,
                            headers = new { Host = new[] { "other" } },
                        },
                        bytes_read = 7,
                        size = row.Size,
                        status = row.Status,
                    }
                )
            ),
        ["nginx json with numbers as strings"] = () =>
            Lines(row =>
                JsonSerializer.Serialize(
                    new
                    {
                        time_iso8601 = $"{row.Time:s}+00:00",
                        remote_addr = row.Client,
                        request = $"{row.Method} {row.Url} HTTP/1.1",
                        uri = row.Path,
                        upstream = new { status = "502" },
                        status = $"{row.Status}",
                        body_bytes_sent = $"{row.Size}",
                    }
                )
            ),
        ["cloudflare"] = () =>
            Lines(row =>
                JsonSerializer.Serialize(
                    new
                    {
                        ClientIP = row.Client,
                        ClientRequestHost = "www.example",
                        ClientRequestMethod = row.Method,
                        ClientRequestURI = row.Url,
                        EdgeResponseBytes = row.Size,
                        EdgeResponseStatus = row.Status,
                        EdgeStartTimestamp = row.Epoch * 1_000_000_000,
                    }
                )
            ),
        ["csv"] = () =>
            "client,time,method,url,status,bytes\n"
            + Lines(row => $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{row.Status},{row.Size}"),
        ["csv with no header"] = () =>
            Lines(row => $"{row.Client},{row.Time:s}Z,{row.Method},\"{row.Url}\",{row.Status},{row.Size}"),
        ["csv whose host is the client"] = () =>
            "host,logname,time,method,url,response,bytes\n"
            + Lines(row => $"{row.Client},-,{row.Epoch},{row.Method},\"{row.Url}\",{row.Status},{row.Size}"),
        ["csv with line breaks in cells"] = () =>
            "client,time,method,url,note,status,bytes\n"
            + Lines(row =>
                $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",\"a \"\"b\"\"\nc\",{row.Status},{row.Size}"
            ),
        ["joined exports"] = () =>
            "client,time,method,url,status,bytes\n"
            + Lines(row => $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{row.Status},{row.Size}", ..100)
            + "client,time,method,url,bytes,status\n"
            + Lines(row => $"{row.Client},{row.Epoch},{row.Method},\"{row.Url}\",{row.Size},{row.Status}", 100..),
        ["tsv"] = () =>
            "Timestamp\tURL\tMethod\tStatus Code\tSize (bytes)\tClient IP\n"
            + Lines(row =>
                $"{row.Epoch * 1000}\t{row.Url}\t{row.Method.ToLower()}\t{row.Status}\t{row.Size}\t{row.Client}"
            ),
        ["spreadsheet"] = () =>
            "Requests, March;;;;;\n\nClient;Time;Method;URL;Status;Size\n"
            + Lines(row =>
                $"{row.Client};{row.Time:dd.MM.yyyy HH:mm:ss};{row.Method};{row.Url};{row.Status};{row.Size.ToString("N0").Replace(',', '.')}"
            )
            + ";;;;;\n",
        ["american dates"] = () =>
            "client|time|method|url|status|bytes\n"
            + Lines(row =>
                $"{row.Client}|{row.Time:M/d/yyyy h:mm:ss tt}|{row.Method}|{row.Url}|{row.Status}|{row.Size}"
            ),
    };

    public static string Common(Row row) =>
        $"{row.Client} - - [{row.Time.AddHours(-4):dd/MMM/yyyy:HH:mm:ss} -0400] \"{row.Method} {row.Url} HTTP/1.1\" {row.Status} {(row.Size == 0 ? "-" : row.Size)}";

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

    private static string Dash(string text) => text == "" ? "-" : text;

    private static Row[] Make()
    {
        var random = new Random(1);
        var start = new DateTime(2024, 3, 13, 23, 58, 0, DateTimeKind.Utc);
        return
        [
            .. Enumerable
                .Range(0, 300)
                .Select(step =>
                {
                    var item = random.Next(random.Next(1, 40));
                    var status = ((int[])[200, 200, 200, 304, 404])[step == 0 ? 0 : random.Next(5)];
                    return new Row(
                        $"192.0.2.{random.Next(20)}",
                        start.AddSeconds(step * 2 / 3),
                        step % 50 == 49 ? "POST" : "GET",
                        $"/café/{item / 2}",
                        item % 2 == 0 ? "" : "a=1,2",
                        status,
                        status == 304 ? 0 : 900 + (100 * item)
                    );
                }),
        ];
    }
}
